/** Reports, and what a sender makes of them. */
@NullMarked
package io.anyorder.protocol.internal.feedback;

import org.jspecify.annotations.NullMarked;

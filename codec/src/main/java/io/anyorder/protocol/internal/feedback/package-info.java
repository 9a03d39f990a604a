/** The way back: what a receiver acknowledges, and what a sender makes of it. */
@NullMarked
package io.anyorder.protocol.internal.feedback;

import org.jspecify.annotations.NullMarked;

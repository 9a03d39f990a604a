/** Messages to symbols and back, and the seams behind which a code does the rest. */
@NullMarked
package io.anyorder.protocol.internal.message;

import org.jspecify.annotations.NullMarked;

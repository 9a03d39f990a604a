/** The sending state machine, and the life of its flows. */
@NullMarked
package io.anyorder.protocol.internal.send;

import org.jspecify.annotations.NullMarked;

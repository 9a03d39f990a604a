/** The sending state machine, its settings and its flows. */
@NullMarked
package io.anyorder.protocol.internal.send;

import org.jspecify.annotations.NullMarked;

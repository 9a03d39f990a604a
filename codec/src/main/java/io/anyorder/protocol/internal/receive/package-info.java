/** The receiving state machine, and the life of its flows. */
@NullMarked
package io.anyorder.protocol.internal.receive;

import org.jspecify.annotations.NullMarked;

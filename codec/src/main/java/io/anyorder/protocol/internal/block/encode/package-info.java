/** Cuts a flow into blocks, and adds their parity. */
@NullMarked
package io.anyorder.protocol.internal.block.encode;

import org.jspecify.annotations.NullMarked;

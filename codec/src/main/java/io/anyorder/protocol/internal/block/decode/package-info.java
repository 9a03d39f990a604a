/** Collects multisets, decodes them, and puts the blocks in order. */
@NullMarked
package io.anyorder.protocol.internal.block.decode;

import org.jspecify.annotations.NullMarked;

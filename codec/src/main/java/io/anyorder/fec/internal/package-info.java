/** The interface of the block codes, and the loss model that sizes a block. */
@NullMarked
package io.anyorder.fec.internal;

import org.jspecify.annotations.NullMarked;

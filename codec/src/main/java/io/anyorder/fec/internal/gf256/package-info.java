/** Reed-Solomon over GF(256), by matrices, for blocks of up to 255 shards. */
@NullMarked
package io.anyorder.fec.internal.gf256;

import org.jspecify.annotations.NullMarked;

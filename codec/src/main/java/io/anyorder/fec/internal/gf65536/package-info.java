/** Reed-Solomon over GF(2^16), by an additive FFT, for long blocks. */
@NullMarked
package io.anyorder.fec.internal.gf65536;

import org.jspecify.annotations.NullMarked;

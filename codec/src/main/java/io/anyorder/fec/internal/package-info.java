/** Fields, kernels and Reed-Solomon codes over packets. Not part of the public API. */
@NullMarked
package io.anyorder.fec.internal;

import org.jspecify.annotations.NullMarked;

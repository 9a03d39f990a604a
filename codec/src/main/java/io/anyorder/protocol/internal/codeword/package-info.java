/** Sends packets as codewords of a multiset code. */
@NullMarked
package io.anyorder.protocol.internal.codeword;

import org.jspecify.annotations.NullMarked;

/** A multiset code as the carrier of packets. */
@NullMarked
package io.anyorder.protocol.internal.codeword;

import org.jspecify.annotations.NullMarked;

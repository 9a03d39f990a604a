/** Outage parity: XOR across blocks, which repairs what an outage took. */
@NullMarked
package io.anyorder.protocol.internal.outage;

import org.jspecify.annotations.NullMarked;

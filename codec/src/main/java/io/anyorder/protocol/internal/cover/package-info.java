/** Parity across blocks, which travels in a side flow and mends outages. */
@NullMarked
package io.anyorder.protocol.internal.cover;

import org.jspecify.annotations.NullMarked;

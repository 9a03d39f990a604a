/** Paths and their pacing, the choice of parity, and how packets become datagrams. */
@NullMarked
package io.anyorder.protocol.internal.link;

import org.jspecify.annotations.NullMarked;

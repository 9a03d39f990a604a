/** The way out: how fast, with how much parity, and in which datagrams. */
@NullMarked
package io.anyorder.protocol.internal.link;

import org.jspecify.annotations.NullMarked;

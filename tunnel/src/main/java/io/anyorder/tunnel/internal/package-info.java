/** The two ends of the tunnel: sockets and timers around its protocol. */
@NullMarked
package io.anyorder.tunnel.internal;

import org.jspecify.annotations.NullMarked;

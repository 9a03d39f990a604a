/**
 * Carries datagrams over several paths, with acknowledgements, congestion control and one window
 * code. No sockets and no clock.
 */
@NullMarked
package io.anyorder.tunnel.internal.multipath;

import org.jspecify.annotations.NullMarked;

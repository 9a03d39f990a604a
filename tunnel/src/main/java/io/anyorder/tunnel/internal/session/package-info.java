/** The tunnel's protocol: greetings, and a flow in each direction. No sockets, no clock. */
@NullMarked
package io.anyorder.tunnel.internal.session;

import org.jspecify.annotations.NullMarked;

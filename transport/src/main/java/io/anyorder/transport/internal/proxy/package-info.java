/** The simulated link and the sockets around it. Not part of the public API. */
@NullMarked
package io.anyorder.transport.internal.proxy;

import org.jspecify.annotations.NullMarked;

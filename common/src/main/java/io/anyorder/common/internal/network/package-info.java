/** Sockets that follow changes to the host's network. Not part of the public API. */
@NullMarked
package io.anyorder.common.internal.network;

import org.jspecify.annotations.NullMarked;

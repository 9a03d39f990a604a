/** The host's network as a daemon sees it, and follows it. Not part of the public API. */
@NullMarked
package io.anyorder.daemon.internal.network;

import org.jspecify.annotations.NullMarked;

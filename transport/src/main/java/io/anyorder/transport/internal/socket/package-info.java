/** Opens and tunes datagram channels. Not part of the public API. */
@NullMarked
package io.anyorder.transport.internal.socket;

import org.jspecify.annotations.NullMarked;

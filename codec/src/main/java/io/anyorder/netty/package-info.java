/** The Netty handler. Start with {@link io.anyorder.netty.MultisetCodec}. */
@NullMarked
package io.anyorder.netty;

import org.jspecify.annotations.NullMarked;

/** The two halves of the Netty handler. Not part of the public API. */
@NullMarked
package io.anyorder.netty.internal;

import org.jspecify.annotations.NullMarked;

/** The receive daemon. Not part of the public API. */
@NullMarked
package io.anyorder.receiver.internal;

import org.jspecify.annotations.NullMarked;

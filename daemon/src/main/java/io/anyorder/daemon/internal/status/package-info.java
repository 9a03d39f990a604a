/** Messages and progress for a daemon's operator. Not part of the public API. */
@NullMarked
package io.anyorder.daemon.internal.status;

import org.jspecify.annotations.NullMarked;

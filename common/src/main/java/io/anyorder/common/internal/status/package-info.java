/** Messages and progress for a daemon's operator. Not part of the public API. */
@NullMarked
package io.anyorder.common.internal.status;

import org.jspecify.annotations.NullMarked;

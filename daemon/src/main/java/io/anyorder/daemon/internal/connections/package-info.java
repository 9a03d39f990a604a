/** Many byte streams in one flow. Not part of the public API. */
@NullMarked
package io.anyorder.daemon.internal.connections;

import org.jspecify.annotations.NullMarked;

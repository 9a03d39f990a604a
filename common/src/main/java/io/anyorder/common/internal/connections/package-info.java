/** Many byte streams in one flow. Not part of the public API. */
@NullMarked
package io.anyorder.common.internal.connections;

import org.jspecify.annotations.NullMarked;

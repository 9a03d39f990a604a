/** Connections as an input. Not part of the public API. */
@NullMarked
package io.anyorder.sender.internal.connections;

import org.jspecify.annotations.NullMarked;

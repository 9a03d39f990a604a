/** Connections as an output. Not part of the public API. */
@NullMarked
package io.anyorder.receiver.internal.connections;

import org.jspecify.annotations.NullMarked;

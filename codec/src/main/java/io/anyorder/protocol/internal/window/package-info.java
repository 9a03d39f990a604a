/**
 * The sliding-window code: data leaves at once, and repairs between it cover the latest packets.
 */
@NullMarked
package io.anyorder.protocol.internal.window;

import org.jspecify.annotations.NullMarked;

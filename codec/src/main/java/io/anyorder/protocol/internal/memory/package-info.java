/** The receiver's one budget of bytes. */
@NullMarked
package io.anyorder.protocol.internal.memory;

import org.jspecify.annotations.NullMarked;

/** The receiver's memory limit, and the symbols that count against it. */
@NullMarked
package io.anyorder.protocol.internal.memory;

import org.jspecify.annotations.NullMarked;

/** The byte layouts of docs/wire-format.md. */
@NullMarked
package io.anyorder.protocol.internal.wire;

import org.jspecify.annotations.NullMarked;

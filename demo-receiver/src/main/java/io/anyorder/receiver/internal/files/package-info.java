/** A folder as an output. Not part of the public API. */
@NullMarked
package io.anyorder.receiver.internal.files;

import org.jspecify.annotations.NullMarked;

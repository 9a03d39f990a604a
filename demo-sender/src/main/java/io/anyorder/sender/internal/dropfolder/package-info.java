/** A drop folder as an input. Not part of the public API. */
@NullMarked
package io.anyorder.sender.internal.dropfolder;

import org.jspecify.annotations.NullMarked;

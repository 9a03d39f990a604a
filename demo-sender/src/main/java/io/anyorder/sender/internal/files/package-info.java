/** Files and folders as an input. Not part of the public API. */
@NullMarked
package io.anyorder.sender.internal.files;

import org.jspecify.annotations.NullMarked;

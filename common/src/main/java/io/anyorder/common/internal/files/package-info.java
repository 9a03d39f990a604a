/** The message formats for files and folders. Not part of the public API. */
@NullMarked
package io.anyorder.common.internal.files;

import org.jspecify.annotations.NullMarked;

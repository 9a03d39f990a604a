/** How files and folders are framed as messages. Not part of the public API. */
@NullMarked
package io.anyorder.daemon.internal.files;

import org.jspecify.annotations.NullMarked;

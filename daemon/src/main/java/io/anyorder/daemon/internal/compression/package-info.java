/** Compression of single messages with zstd. */
@NullMarked
package io.anyorder.daemon.internal.compression;

import org.jspecify.annotations.NullMarked;

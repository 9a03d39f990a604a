/** Compression of single messages with zstd. */
@NullMarked
package io.anyorder.common.internal.compression;

import org.jspecify.annotations.NullMarked;

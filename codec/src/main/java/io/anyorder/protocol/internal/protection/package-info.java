/** Checksums and encryption of packets. */
@NullMarked
package io.anyorder.protocol.internal.protection;

import org.jspecify.annotations.NullMarked;

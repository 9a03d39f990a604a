/** A packet's checksum or cipher, on the way out and in. */
@NullMarked
package io.anyorder.protocol.internal.protection;

import org.jspecify.annotations.NullMarked;

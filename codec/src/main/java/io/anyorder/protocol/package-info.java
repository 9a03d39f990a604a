/** The protocol's public types: delivery modes, counters, keys and ciphers. */
@NullMarked
package io.anyorder.protocol;

import org.jspecify.annotations.NullMarked;

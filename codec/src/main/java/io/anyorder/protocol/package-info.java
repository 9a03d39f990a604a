/** The protocol's public vocabulary: kinds of delivery and counters. */
@NullMarked
package io.anyorder.protocol;

import org.jspecify.annotations.NullMarked;

/** Symbols and lines as people write them. */
@NullMarked
package io.anyorder.multiset.internal.text;

import org.jspecify.annotations.NullMarked;

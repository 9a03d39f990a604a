/** Symbols and lines as text. */
@NullMarked
package io.anyorder.multiset.internal.text;

import org.jspecify.annotations.NullMarked;

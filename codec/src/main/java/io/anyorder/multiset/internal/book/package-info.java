/** Codes that a file lists word by word. */
@NullMarked
package io.anyorder.multiset.internal.book;

import org.jspecify.annotations.NullMarked;

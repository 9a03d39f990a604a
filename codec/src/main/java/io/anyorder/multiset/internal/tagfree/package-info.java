/** Constructions whose symbols carry no tag. */
@NullMarked
package io.anyorder.multiset.internal.tagfree;

import org.jspecify.annotations.NullMarked;

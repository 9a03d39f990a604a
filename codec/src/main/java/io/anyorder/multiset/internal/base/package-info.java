/** The base classes of the constructions. */
@NullMarked
package io.anyorder.multiset.internal.base;

import org.jspecify.annotations.NullMarked;

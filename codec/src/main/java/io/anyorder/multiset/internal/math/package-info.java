/** Shared parts of the constructions: parameters, bounds, ranks and prime fields. */
@NullMarked
package io.anyorder.multiset.internal.math;

import org.jspecify.annotations.NullMarked;

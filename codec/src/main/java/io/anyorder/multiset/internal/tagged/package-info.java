/** The paper's constructions, which tag the symbols of an inner sequence code. */
@NullMarked
package io.anyorder.multiset.internal.tagged;

import org.jspecify.annotations.NullMarked;

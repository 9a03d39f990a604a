/** Turns a SPEC into one of the constructions in the packages below this one. */
@NullMarked
package io.anyorder.multiset.internal;

import org.jspecify.annotations.NullMarked;

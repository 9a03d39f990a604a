/** Arithmetic on the elements of the two finite fields. */
@NullMarked
package io.anyorder.fec.internal.field;

import org.jspecify.annotations.NullMarked;

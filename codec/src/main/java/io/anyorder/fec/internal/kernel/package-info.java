/** The inner loops of coding in both fields, and the choice among them. */
@NullMarked
package io.anyorder.fec.internal.kernel;

import org.jspecify.annotations.NullMarked;

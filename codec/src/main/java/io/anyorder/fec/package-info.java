/** Choosing parity. Start with {@link io.anyorder.fec.Planner}. */
@NullMarked
package io.anyorder.fec;

import org.jspecify.annotations.NullMarked;

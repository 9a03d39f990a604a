/** What every block code promises, and the model of loss that sizes a block. */
@NullMarked
package io.anyorder.fec.internal;

import org.jspecify.annotations.NullMarked;

/** The paper's code: blocks of tagged packets under Reed-Solomon. */
@NullMarked
package io.anyorder.protocol.internal.block;

import org.jspecify.annotations.NullMarked;

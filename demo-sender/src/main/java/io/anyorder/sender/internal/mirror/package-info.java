/** The sending end of a mirror: its record of the tree, its runs, and requests to resend. */
@NullMarked
package io.anyorder.sender.internal.mirror;

import org.jspecify.annotations.NullMarked;

/**
 * Paths whose packets are acknowledged: loss detection, congestion control and the choice of path.
 */
@NullMarked
package io.anyorder.protocol.internal.congestion;

import org.jspecify.annotations.NullMarked;

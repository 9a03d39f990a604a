/** The receiving end of a mirror: what a copy should be, and how it is made so. */
@NullMarked
package io.anyorder.receiver.internal.mirror;

import org.jspecify.annotations.NullMarked;

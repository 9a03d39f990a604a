/** The send daemon. Not part of the public API. */
@NullMarked
package io.anyorder.sender.internal;

import org.jspecify.annotations.NullMarked;

/** What the two daemons share. Not part of the public API. */
@NullMarked
package io.anyorder.transport.internal.daemon;

import org.jspecify.annotations.NullMarked;

/** What a daemon tells its operator. Not part of the public API. */
@NullMarked
package io.anyorder.daemon.internal.status;

import org.jspecify.annotations.NullMarked;

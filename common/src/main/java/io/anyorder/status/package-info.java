/** What a running service tells its program: events, statistics and the missing files. */
@NullMarked
package io.anyorder.status;

import org.jspecify.annotations.NullMarked;

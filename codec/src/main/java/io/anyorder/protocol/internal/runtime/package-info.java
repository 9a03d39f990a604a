/** What the host lends: time, threads, ids, counters and a way out. */
@NullMarked
package io.anyorder.protocol.internal.runtime;

import org.jspecify.annotations.NullMarked;

/** Services for the state machines: timers, worker threads, ids, counters and routes. */
@NullMarked
package io.anyorder.protocol.internal.runtime;

import org.jspecify.annotations.NullMarked;

/** Runs that measure real {@code anyorder} processes against bounds. Start them with bench/run. */
@NullMarked
package io.anyorder.bench.endtoend;

import org.jspecify.annotations.NullMarked;

/** Datagrams that runs send, real or wrong, and what became of them. */
@NullMarked
package io.anyorder.bench.traffic;

import org.jspecify.annotations.NullMarked;

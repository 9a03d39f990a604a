/** Congestion control on seeded links, in virtual time. */
@NullMarked
package io.anyorder.bench.scenarios;

import org.jspecify.annotations.NullMarked;

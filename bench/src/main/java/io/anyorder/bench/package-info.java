/** Benchmarks. Run them with {@code java -jar bench/target/benchmarks.jar}. */
@NullMarked
package io.anyorder.bench;

import org.jspecify.annotations.NullMarked;

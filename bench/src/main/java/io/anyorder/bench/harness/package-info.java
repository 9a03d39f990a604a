/** Shared by all runs: processes, files, parameters and the table of figures. */
@NullMarked
package io.anyorder.bench.harness;

import org.jspecify.annotations.NullMarked;

/** Progress, closing lines, reports and metrics. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.report;

import org.jspecify.annotations.NullMarked;

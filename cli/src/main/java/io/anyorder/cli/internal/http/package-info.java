/** The small HTTP server of the metrics and the status page. */
@NullMarked
package io.anyorder.cli.internal.http;

import org.jspecify.annotations.NullMarked;

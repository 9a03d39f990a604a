/** Counters and errors as an operator reads them. Not part of the public API. */
@NullMarked
package io.anyorder.transport.internal.report;

import org.jspecify.annotations.NullMarked;

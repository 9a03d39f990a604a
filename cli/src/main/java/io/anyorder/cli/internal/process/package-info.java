/** The process: its streams, signals and exit status. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.process;

import org.jspecify.annotations.NullMarked;

/** One class for each command, and their helpers. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.command;

import org.jspecify.annotations.NullMarked;

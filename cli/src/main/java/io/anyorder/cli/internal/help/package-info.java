/** The manual page. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.help;

import org.jspecify.annotations.NullMarked;

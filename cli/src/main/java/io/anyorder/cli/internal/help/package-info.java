/** The manual page and the completion for zsh. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.help;

import org.jspecify.annotations.NullMarked;

/** Gets the code of a command compiled before its real traffic comes. */
@NullMarked
package io.anyorder.cli.internal.warmup;

import org.jspecify.annotations.NullMarked;

/** The anyorder command. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal;

import org.jspecify.annotations.NullMarked;

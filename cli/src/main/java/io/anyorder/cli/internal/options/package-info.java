/** Reads options, as typed or from variables. Not part of the public API. */
@NullMarked
package io.anyorder.cli.internal.options;

import org.jspecify.annotations.NullMarked;

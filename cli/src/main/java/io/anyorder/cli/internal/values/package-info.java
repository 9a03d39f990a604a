/** The values of options, such as rates, sizes and addresses, and their parsers. */
@NullMarked
package io.anyorder.cli.internal.values;

import org.jspecify.annotations.NullMarked;

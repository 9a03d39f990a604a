/** The configuration file, whose keys become a command's arguments. */
@NullMarked
package io.anyorder.cli.internal.config;

import org.jspecify.annotations.NullMarked;

/** Events for other programs: a file of JSON lines, and a program that runs for each. */
@NullMarked
package io.anyorder.cli.internal.events;

import org.jspecify.annotations.NullMarked;

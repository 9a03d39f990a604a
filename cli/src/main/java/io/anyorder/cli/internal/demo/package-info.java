/** The demo command: two transfers over one bad link, and their picture. */
@NullMarked
package io.anyorder.cli.internal.demo;

import org.jspecify.annotations.NullMarked;

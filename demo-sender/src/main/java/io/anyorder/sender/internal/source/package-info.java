/** What an input is, and those that are streams, lines or datagrams. Not part of the public API. */
@NullMarked
package io.anyorder.sender.internal.source;

import org.jspecify.annotations.NullMarked;

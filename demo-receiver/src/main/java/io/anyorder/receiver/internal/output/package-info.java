/** What an output is, and those that are a stream or datagrams. Not part of the public API. */
@NullMarked
package io.anyorder.receiver.internal.output;

import org.jspecify.annotations.NullMarked;

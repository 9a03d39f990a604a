/** What a receiver remembers of its flows and partial files across a restart. */
@NullMarked
package io.anyorder.receiver.internal.state;

import org.jspecify.annotations.NullMarked;

/** The durable record of what a drop folder has sent, and its repetition on the link. */
@NullMarked
package io.anyorder.sender.internal.journal;

import org.jspecify.annotations.NullMarked;

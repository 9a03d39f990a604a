package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import java.io.IOException;

/**
 * An output, which opens a sink for each flow. Unless a method says otherwise, one thread at a time
 * calls it. A sink that throws {@link java.io.UncheckedIOException} stops the output.
 */
public interface Store {
  FlowSink open(Origin origin);

  /** Whether it never blocks, and so is called by the decoder's thread without a queue's delay. */
  default boolean isInline() {
    return false;
  }

  /** See {@link FlowSink#repairsOutages}. Any thread may ask. */
  default boolean repairsOutages(Content content) {
    return false;
  }

  /** Does a little of the work that can wait, and returns false if there was none. */
  default boolean work() {
    return false;
  }

  /** Called when nothing is waiting to be written, and unless inline at least once a second. */
  void idle();

  /** Whether, even after {@link #idle}, it holds messages that a kill would lose unreported. */
  default boolean holdsData() {
    return false;
  }

  /** Waits for what it writes in the background. */
  default void sync() {}

  /** Whether it holds so much that senders who can wait should. Any thread may ask. */
  default boolean isBehind() {
    return false;
  }

  /** Asks a call that waits for the output to give up. Any thread may call it. */
  default void stopWaiting() {}

  void close() throws IOException, InterruptedException;
}

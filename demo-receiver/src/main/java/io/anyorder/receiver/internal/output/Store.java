package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.wire.Content;
import java.io.IOException;

/** Makes the sinks of one kind of output. It is used by one thread. */
public interface Store {
  FlowSink open(Origin origin) throws IOException;

  /** See {@link FlowListener#mendsItself}. Any thread may ask. */
  default boolean mendsItself(Content content) {
    return false;
  }

  /** Does a little of the work that can wait, and returns false if there was none. */
  default boolean work() {
    return false;
  }

  /** Nothing is waiting to be written. It is also called once a second. */
  void idle() throws IOException;

  void close() throws IOException, InterruptedException;
}

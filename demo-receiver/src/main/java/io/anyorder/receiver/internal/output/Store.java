package io.anyorder.receiver.internal.output;

import java.io.IOException;

/** Makes the sinks of one kind of output. It is used by one thread. */
public interface Store {
  FlowSink open(Origin origin) throws IOException;

  /** Nothing is waiting to be written. */
  void idle() throws IOException;

  void close() throws IOException, InterruptedException;
}

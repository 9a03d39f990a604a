package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.CoverEvent;
import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** Where one flow's messages go. An exception stops the daemon. */
public interface FlowSink {
  /** How a flow came to its end. */
  enum Ending {
    COMPLETE,
    /** It fell silent. */
    CUT_OFF,
    /** The daemon is stopping. */
    STOPPED;

    public String describe() {
      return this == CUT_OFF ? "the sender fell silent" : "the receiver was stopped";
    }
  }

  /** The body is only lent. */
  void message(long number, ByteBuf body, boolean verified) throws IOException;

  /** See {@link FlowListener#cover}. */
  default void cover(CoverEvent event) {}

  /** Counts the bytes of the flow's messages that never came. Its end follows. */
  default void countMissing(long bytes, ReceiveStatus status) {
    status.add(OutputCounter.MESSAGE_BYTES_LOST, bytes);
  }

  void lost(long firstMessage, long count) throws IOException;

  void end(Ending ending) throws IOException;
}

package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.FlowListener;
import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** Where one flow's messages go. An exception stops the daemon. */
public interface FlowSink {
  /** For a flow that has been reported as lost. */
  FlowSink DISCARD =
      new FlowSink() {
        @Override
        public void message(long number, ByteBuf body, boolean verified) {}

        @Override
        public void lost(long firstMessage, long count) {}

        @Override
        public void end(Ending ending) {}
      };

  /** How a flow came to its end. The last three befall only a connection. */
  enum Ending {
    COMPLETE("it is whole"),
    CUT_OFF("the sender fell silent"),
    STOPPED("the receiver was stopped"),
    GAP("data never came"),
    SENDER_STOPPED("the sender was stopped"),
    RESET_BY_WRITER("its writer reset it");

    private final String description;

    Ending(String description) {
      this.description = description;
    }

    public String describe() {
      return description;
    }
  }

  /** The body is only lent. */
  void message(long number, ByteBuf body, boolean verified) throws IOException;

  /** See {@link FlowListener#cover}. */
  default void cover(ControlEvent event) {}

  /** Counts the bytes of the flow's messages that never came. Its end follows. */
  default void countMissing(long bytes, ReceiveStatus status) {
    status.add(OutputCounter.MESSAGE_BYTES_LOST, bytes);
  }

  void lost(long firstMessage, long count) throws IOException;

  void end(Ending ending) throws IOException;
}

package io.anyorder.protocol.internal.message;

import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** Takes one flow's messages. Each message is delivered once, or reported lost once. */
public interface FlowSink {
  FlowSink DISCARD =
      new FlowSink() {
        @Override
        public void message(long number, ByteBuf body, boolean verified) {
          body.release();
        }

        @Override
        public Intake intake() {
          return Intake.DROPPING;
        }
      };

  /**
   * Takes ownership of the body. It is verified, by a digest or a key, unless delivery is eager or
   * the sink {@link #repairsOutages}.
   */
  void message(long number, ByteBuf body, boolean verified);

  /** These messages will never be delivered. */
  default void lost(long first, long count) {}

  /** The flow's first block was verified. With eager delivery, messages may come before this. */
  default void started() {}

  /** The flow has fallen silent, or has come back. See {@code ReceiverSettings.maxSilence}. */
  default void silent(boolean isSilent) {}

  /**
   * Takes ownership of an early copy of a verified message that waits for the repair of an outage.
   */
  default void preview(long number, ByteBuf body) {
    body.release();
  }

  /** What to tell a sender that asks. It is also asked after {@link #end}. */
  default Intake intake() {
    return Intake.READY;
  }

  /** Every message below this number has been delivered or reported lost. */
  default void completedBelow(long number) {}

  /** Takes an event from the control flow. A sink that does not repair gets only its messages. */
  default void control(ControlEvent event) {}

  /**
   * Whether this sink applies outage parity itself. It then gets messages in any order, and losses
   * before their repair, and it counts what it delivers.
   */
  default boolean repairsOutages() {
    return false;
  }

  /**
   * Hands the bookmark to {@code keeper} once all that came before it has left the process. The
   * flow's last bookmark comes after {@link #end}.
   */
  default void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    keeper.accept(bookmark);
  }

  /**
   * No message follows. {@code missingBytes} counts the messages that were sent and not delivered.
   */
  default void end(Ending ending, long missingBytes) {}
}

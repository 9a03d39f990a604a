package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A message on its way through the sender, which owns and releases its body. */
public abstract class OutboundMessage {
  final ByteBuf body;
  private final int size;
  private long writtenAt;

  protected OutboundMessage(ByteBuf body) {
    this.body = body;
    size = body.readableBytes();
  }

  /** {@code onOutcome} gets null when the message has been sent, or else why it never will be. */
  public static OutboundMessage of(ByteBuf body, Consumer<@Nullable Throwable> onOutcome) {
    return new OutboundMessage(body) {
      @Override
      public void sent() {
        onOutcome.accept(null);
      }

      @Override
      public void failed(Throwable cause) {
        onOutcome.accept(cause);
      }
    };
  }

  public long writtenAt() {
    return writtenAt;
  }

  public int size() {
    return size;
  }

  void queuedAt(long now) {
    writtenAt = now;
  }

  /** The memory that holding the message takes. Empty messages are not free. */
  public final long footprint() {
    return size + 128L;
  }

  /** The flow's next data packet is the first that holds part of this message. */
  protected void begun() {}

  /** The last parity packet that protects the message has been handed to its route. */
  public abstract void sent();

  /** The message will never be sent whole. */
  public abstract void failed(Throwable cause);

  /** Fails and releases a message that has not been packed whole. */
  public final void refuse(Throwable cause) {
    body.release();
    failed(cause);
  }

  /** Returns whether the message was over the wire format's limit, and so was refused. */
  public final boolean refuseIfTooLong() {
    if (size > Limits.MAX_MESSAGE_SIZE) {
      refuse(
          new IllegalArgumentException(
              "a message of %d bytes is over the limit of %d"
                  .formatted(size, Limits.MAX_MESSAGE_SIZE)));
    }
    return size > Limits.MAX_MESSAGE_SIZE;
  }
}

package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.runtime.Route;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** A message on its way through the sender, which owns and releases its body. */
public abstract class OutboundMessage {
  private final InetSocketAddress recipient;
  final ByteBuf body;
  private final int size;
  private long writtenAt;

  protected OutboundMessage(InetSocketAddress recipient, ByteBuf body) {
    this.recipient = recipient;
    this.body = body;
    this.size = body.readableBytes();
  }

  public long writtenAt() {
    return writtenAt;
  }

  public int size() {
    return size;
  }

  public InetSocketAddress recipient() {
    return recipient;
  }

  /** A message whose writer does not wait for it. A refusal is thrown at whoever caused it. */
  public static OutboundMessage untracked(InetSocketAddress recipient, ByteBuf body) {
    return new OutboundMessage(recipient, body) {
      @Override
      protected void begun(Route route) {}

      @Override
      public void sent() {}

      @Override
      public void failed(Throwable cause) {
        throw new IllegalStateException(cause);
      }
    };
  }

  void queuedAt(long now) {
    writtenAt = now;
  }

  /** What holding it costs. Empty messages are not free. */
  public final long footprint() {
    return size + 128L;
  }

  /** The next packet on {@code route} is the first that holds some of it. */
  protected abstract void begun(Route route);

  /** The last packet of its last block has been handed to the route. */
  public abstract void sent();

  /** It will never be sent whole. */
  public abstract void failed(Throwable cause);

  /** Releases a message that the sender has not taken, or has not finished with. */
  public final void refuse(Throwable cause) {
    body.release();
    failed(cause);
  }
}

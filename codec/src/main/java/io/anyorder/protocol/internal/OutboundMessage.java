package io.anyorder.protocol.internal;

import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** A message on its way through the sender, which owns and releases its body. */
public abstract class OutboundMessage {
  final InetSocketAddress recipient;
  final ByteBuf body;
  final int size;
  long writtenAt;

  protected OutboundMessage(InetSocketAddress recipient, ByteBuf body) {
    this.recipient = recipient;
    this.body = body;
    this.size = body.readableBytes();
  }

  /** A message whose writer does not wait for it. A refusal is thrown at whoever caused it. */
  public static OutboundMessage untracked(InetSocketAddress recipient, ByteBuf body) {
    return new OutboundMessage(recipient, body) {
      @Override
      protected void begun(Route route) {}

      @Override
      protected void sent() {}

      @Override
      protected void failed(Throwable cause) {
        throw new IllegalStateException(cause);
      }
    };
  }

  /** What holding it costs. Empty messages are not free. */
  public final long footprint() {
    return size + 128L;
  }

  /** The next packet on {@code route} is the first that holds some of it. */
  protected abstract void begun(Route route);

  /** The last packet of its last block has been handed to the route. */
  protected abstract void sent();

  /** It will never be sent whole. */
  protected abstract void failed(Throwable cause);

  /** Releases a message that the sender has not taken, or has not finished with. */
  public final void refuse(Throwable cause) {
    body.release();
    failed(cause);
  }
}

package io.anyorder.transport.internal.socket;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;

/** Sends empty datagrams, which Netty reports as written but never hands to the socket. */
final class EmptyDatagramWriter extends ChannelOutboundHandlerAdapter {
  /** The socket underneath a channel. */
  interface RawSocket {
    void send(ByteBuffer payload, InetSocketAddress recipient) throws IOException;
  }

  // The capacity is 1 because the native transport needs a real address.
  private static final ByteBuffer EMPTY = ByteBuffer.allocateDirect(1).limit(0);

  private final RawSocket socket;

  EmptyDatagramWriter(RawSocket socket) {
    this.socket = socket;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The result is the promise passed in.
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise)
      throws IOException {
    if (!(message instanceof DatagramPacket packet)
        || packet.content().isReadable()
        || packet.recipient() == null
        || packet.recipient().isUnresolved()) {
      ctx.write(message, promise);
      return;
    }
    packet.release();
    ctx.flush(); // Earlier writes go first.
    if (!ctx.channel().isActive()) {
      throw new ClosedChannelException(); // Netty fails the promise with what is thrown here.
    }
    socket.send(EMPTY.duplicate(), packet.recipient());
    promise.trySuccess();
  }
}

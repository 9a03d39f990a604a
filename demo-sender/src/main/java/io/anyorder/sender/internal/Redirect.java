package io.anyorder.sender.internal;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.internal.daemon.Destination;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;

/**
 * Sends each packet to where the destination is now, so that a flow outlives a change of address.
 */
final class Redirect extends ChannelOutboundHandlerAdapter {
  private final Destination destination;

  Redirect(Destination destination) {
    this.destination = destination;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // It is the promise.
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    InetSocketAddress to = destination.address();
    if (message instanceof PacketRun run) {
      ctx.write(new PacketRun(run.content(), run.packetSize(), to), promise);
    } else {
      ctx.write(new DatagramPacket(((DatagramPacket) message).content(), to), promise);
    }
  }
}

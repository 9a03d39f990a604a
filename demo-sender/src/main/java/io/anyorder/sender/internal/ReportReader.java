package io.anyorder.sender.internal;

import io.anyorder.netty.internal.MultisetEncoder;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;

/**
 * Hands the receivers' reports to the encoder. A sender has no use for anything else that arrives.
 */
final class ReportReader extends SimpleChannelInboundHandler<DatagramPacket> {
  private final MultisetEncoder encoder;
  private final byte[] report = new byte[128];

  ReportReader(MultisetEncoder encoder) {
    this.encoder = encoder;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
    int length = datagram.content().readableBytes();
    if (length <= report.length) {
      datagram.content().readBytes(report, 0, length);
      encoder.handleReport(report, length);
    }
  }
}

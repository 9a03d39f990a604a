package io.anyorder.sender.internal;

import io.anyorder.netty.internal.MultisetEncoder;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.util.Optional;
import java.util.function.Consumer;

/** Takes the receivers' reports and answers. A sender has no use for anything else that arrives. */
final class ReportReader extends SimpleChannelInboundHandler<DatagramPacket> {
  private final MultisetEncoder encoder;
  private final Consumer<byte[]> answers;
  private final byte[] reply = new byte[2048];

  ReportReader(MultisetEncoder encoder, Consumer<byte[]> answers) {
    this.encoder = encoder;
    this.answers = answers;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
    int length = datagram.content().readableBytes();
    if (length <= reply.length) {
      datagram.content().readBytes(reply, 0, length);
      if (!encoder.handleReport(reply, length)) {
        encoder.use(
            (sender, now) ->
                Optional.ofNullable(sender.readAnswer(reply, length)).ifPresent(answers));
      }
    }
  }
}

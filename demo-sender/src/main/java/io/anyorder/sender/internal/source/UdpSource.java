package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Sends each datagram that arrives on a local port, or for a group, as a message, or as a line if
 * the flow's content is lines.
 */
public final class UdpSource implements Source {
  private final InetSocketAddress listen;
  private final Multicast multicast;

  private final Status status;

  private volatile @Nullable ListeningSocket socket;

  public UdpSource(InetSocketAddress listen, Multicast multicast, Status status) {

    this.listen = listen;
    this.multicast = multicast;

    this.status = status;
  }

  @Override
  public boolean waitsForReceiver() {
    return true;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.link().checkUntilKnown();
    // On the sender's own event loop, a datagram crosses no thread on its way through.
    try (ListeningSocket listening =
        ListeningSocket.open(
            listen,
            multicast,
            writer.channel().eventLoop(),
            () -> new DatagramReader(writer),
            new DatagramReader(writer))) {
      socket = listening;
      status.emit(new Event.Listening(status.channel(), listening.endpoint().localAddress()));
      writer.awaitStop();
    }
    long kernelDrops = kernelDrops();
    if (kernelDrops > 0) {
      status.warn(
          Problem.INPUT, "the kernel dropped input before it could be read: " + kernelDrops);
    }
    return status.get(Metric.DATAGRAMS_DROPPED) + kernelDrops == 0;
  }

  @Override
  public long kernelDrops() {
    ListeningSocket listening = socket;
    return listening == null ? 0 : listening.kernelDrops().orElse(0);
  }

  private final class DatagramReader extends SimpleChannelInboundHandler<DatagramPacket> {
    private final MessageWriter writer;
    private final @Nullable LineWriter lines;

    DatagramReader(MessageWriter writer) {
      this.writer = writer;
      writer.keepWholeQueue();
      lines =
          writer.plan().flow().content() == Content.DATAGRAMS
              ? null
              : new LineWriter(writer, status);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
      if (lines == null && writer.isCongested()) {
        status.increment(Metric.DATAGRAMS_DROPPED);
        status.warn(Problem.NETWORK, "dropping datagrams, since the link is congested");
      } else if (writer.isWritable()) {
        ByteBuf payload = datagram.content();
        status.add(Metric.CONTENT_BYTES_SENT, payload.readableBytes());
        ByteBuf copy = writer.buffer(payload.readableBytes() + 1).writeBytes(payload);
        if (lines == null) {
          writer.add(copy);
        } else {
          lines.addRecord(copy);
        }
      } else {
        status.increment(Metric.DATAGRAMS_DROPPED);
        status.warn(
            Problem.RATE_TOO_LOW, "dropping datagrams that come faster than the link's rate");
      }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      if (lines == null) {
        writer.flush();
      } else {
        lines.flush();
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      status.warn(Problem.INPUT, "cannot read a datagram: " + Text.reason(cause));
    }
  }
}

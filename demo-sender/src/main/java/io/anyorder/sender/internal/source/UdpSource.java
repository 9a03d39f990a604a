package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends each datagram that arrives on a local port, or for a group, as a message, or as a line if
 * the flow's content is lines.
 */
public final class UdpSource implements Source {
  private final InetSocketAddress listen;
  private final Multicast multicast;
  private final Consumer<InetSocketAddress> onListening;
  private final Notices notices;
  private final Throttle warnings;
  private final AtomicLong dropped = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();
  private volatile @Nullable ListeningSocket socket;

  public UdpSource(
      InetSocketAddress listen,
      Multicast multicast,
      Consumer<InetSocketAddress> onListening,
      Notices notices) {
    this.listen = listen;
    this.multicast = multicast;
    this.onListening = onListening;
    this.notices = notices;
    warnings = new Throttle(notices::warn, 1);
  }

  @Override
  public Content content() {
    return Content.DATAGRAMS;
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
      onListening.accept(listening.endpoint().localAddress());
      writer.awaitStop();
    }
    long kernelDrops = kernelDrops();
    if (kernelDrops > 0) {
      warnings.warn(() -> "the kernel dropped input before it could be read: " + kernelDrops);
    }
    warnings.flush();
    return dropped.get() + kernelDrops == 0;
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    return bytesRead.get();
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("datagrams_dropped", dropped.get() + kernelDrops());
  }

  private long kernelDrops() {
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
              : new LineWriter(writer, notices);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
      if (lines == null && writer.isCongested()) {
        dropped.incrementAndGet();
        warnings.warn(() -> "dropping datagrams, since the link is congested");
      } else if (writer.isWritable()) {
        ByteBuf payload = datagram.content();
        bytesRead.addAndGet(payload.readableBytes());
        ByteBuf copy = writer.buffer(payload.readableBytes() + 1).writeBytes(payload);
        if (lines == null) {
          writer.add(copy);
        } else {
          lines.addRecord(copy);
        }
      } else {
        dropped.incrementAndGet();
        warnings.warn(
            () -> "dropping datagrams that come faster than the link's rate; raise --rate");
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
      warnings.warn(() -> "cannot read a datagram: " + Text.reason(cause));
    }
  }
}

package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.List;

/** Sends each message on as a datagram, straight from the event loop. */
public final class UdpOutput implements Store {

  /** 65,535 less the IPv4 and UDP headers. */
  private static final int MAX_DATAGRAM = 65_507;

  private final Destination destination;
  private final ReceiveStatus status;
  private final OutboundLink link;
  private final UdpEndpoint socket;
  private final ChannelFutureListener onWritten = this::written;
  private boolean unflushed;

  public UdpOutput(
      Destination destination, Egress egress, EventLoopGroup loop, ReceiveStatus status)
      throws IOException {
    this.destination = destination;
    this.status = status;
    link = new OutboundLink(List.of(destination), egress, deadPaths -> false, status.base());
    socket =
        link.bind(
            UdpEndpoint.builder()
                .group(loop)
                .option(ChannelOption.AUTO_READ, false) // One way: replies are left unread.
                .option(
                    ChannelOption.WRITE_BUFFER_WATER_MARK,
                    new WriteBufferWaterMark(4 << 20, 8 << 20))
                .receiveBufferBytes(1));
    // Any datagram would reach the program behind, so there is none to probe with.
    link.startWatching(() -> {});
  }

  @Override
  public boolean isInline() {
    return true;
  }

  @Override
  public FlowSink open(Origin origin) {
    return new FlowSink() {
      @Override
      public void started() {
        if (!takes(origin)) {
          status.lost(
              Problem.OUTPUT,
              "ignoring "
                  + origin
                  + ": files, streams and connections cannot be sent on as datagrams");
        }
      }

      @Override
      public void message(long number, ByteBuf body, boolean verified) {
        send(origin, body);
      }

      @Override
      public void lost(long first, long count) {
        status.messagesLost(origin, first, count);
      }

      @Override
      public void end(Ending ending, long missingBytes) {

        if (ending == Ending.CUT_OFF) {
          status.unaccounted(origin.id(), origin.describeCutOff());
        }
      }
    };
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  private void send(Origin origin, ByteBuf body) {
    Channel channel = socket.channel();
    if (!channel.isWritable()) {
      idle();
    }
    int size = body.readableBytes();
    boolean isRefused = link.paths().get(0).refusal() != null;
    if (takes(origin) && size <= MAX_DATAGRAM && channel.isWritable() && !isRefused) {
      unflushed = true;
      status.base().add(Metric.BYTES_DELIVERED, size);
      link.messageBegun();
      channel.write(new DatagramPacket(body, destination.address())).addListener(onWritten);
      return;
    }

    body.release();
    if (takes(origin)) {
      String why =
          size > MAX_DATAGRAM
              ? "it is too long for UDP"
              : isRefused ? "the link is down" : "the link is too slow";
      status.lost(Problem.OUTPUT, "dropped a message of " + size + " bytes: " + why);
    }
  }

  @Override
  public void idle() {
    if (unflushed) {
      unflushed = false;
      socket.channel().flush();
    }
  }

  @Override
  public void close() throws InterruptedException {
    link.stopWatching();
    socket.close();
    link.checkUntilKnown();
    link.close();
    if (link.losses() > 0) {
      status.lost(Problem.NETWORK, "some datagrams did not leave for " + destination);
    }
  }

  private static boolean takes(Origin origin) {
    return origin.content() != Content.FILES && !origin.content().isByteStream();
  }

  private void written(ChannelFuture result) {
    Throwable failure = link.paths().get(0).written(1, 0, result.cause());
    link.messageFinished(failure == null);
    if (failure != null) {
      status.lost(Problem.NETWORK, "cannot send to " + destination + ": " + Text.reason(failure));
    }
  }
}

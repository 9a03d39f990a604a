package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.AddressSockets;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.concurrent.PromiseNotifier;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The sockets of a receiver. They share one event loop, and all feed the pipeline of the first.
 * What that pipeline writes leaves by the socket that last heard from its recipient, so an answer
 * retraces its path.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes travel through the promises.
public final class SocketGroup implements AutoCloseable {

  /** Four times the flows that an output takes. */
  private static final int MAX_WAYS_BACK = 4096;

  private final ReadAheadQueue readAhead;
  private final List<ListeningSocket> sockets = new ArrayList<>();
  private final List<PathCounters> counters = new ArrayList<>();

  /** The place in the first socket's pipeline where the others join it. */
  private @Nullable ChannelHandlerContext junction;

  /** For the latest senders, the socket that last heard from each. */
  private final Map<InetSocketAddress, ChannelHandlerContext> waysBack =
      new LinkedHashMap<>(16, 0.75f, true);

  private final boolean isSingle;

  private SocketGroup(ReadAheadQueue readAhead, boolean isSingle) {
    this.isSingle = isSingle;
    this.readAhead = readAhead;
  }

  /** Binds every address, or none. The loop must have one thread. It takes over the queue. */
  static SocketGroup open(
      List<InetSocketAddress> addresses,
      Multicast multicast,
      EventLoopGroup loop,
      ReadAheadQueue readAhead)
      throws IOException {
    var socketGroup = new SocketGroup(readAhead, addresses.size() == 1);
    try {
      for (InetSocketAddress address : addresses) {
        socketGroup.bind(address, multicast, loop);
      }
    } catch (IOException | RuntimeException e) {
      socketGroup.close();
      throw e;
    }
    return socketGroup;
  }

  private void bind(InetSocketAddress address, Multicast multicast, EventLoopGroup loop)
      throws IOException {
    int index = sockets.size();
    var path = new PathCounters(() -> sockets.get(index).endpoint().localAddress());
    ChannelHandler[] pipeline =
        index == 0
            ? new ChannelHandler[] {new Junction(path), readAhead}
            : new ChannelHandler[] {new Feeder(path)};
    sockets.add(ListeningSocket.open(address, multicast, loop, () -> new Feeder(path), pipeline));
    counters.add(path);
    if (!Multicast.isGroup(address)) {
      AddressSockets.beside(sockets.get(index).endpoint().channel(), () -> new Feeder(path));
    }
  }

  /** In the order of their addresses, as are the counters. */
  public List<UdpEndpoint> endpoints() {
    return sockets.stream().map(ListeningSocket::endpoint).toList();
  }

  public OptionalLong kernelDrops() {
    return sockets.stream().flatMapToLong(each -> each.kernelDrops().stream()).reduce(Long::sum);
  }

  public List<PathCounters> counters() {
    return List.copyOf(counters);
  }

  /** The first socket closes last, since the others need its pipeline. */
  @Override
  public void close() {
    for (int i = sockets.size() - 1; i >= 0; i--) {
      sockets.get(i).close();
    }
    readAhead.close();
  }

  /** Counts what a socket reads and passes it on from the junction. */
  private class Feeder extends ChannelDuplexHandler {
    private final PathCounters path;

    Feeder(PathCounters path) {
      this.path = path;
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) {
      DatagramPacket datagram = (DatagramPacket) message;
      path.carried(1, datagram.content().readableBytes());
      boolean isOnlyWay = isSingle && ctx.equals(junction) && waysBack.isEmpty();
      if (!isOnlyWay
          && waysBack.put(datagram.sender(), ctx) == null
          && waysBack.size() > MAX_WAYS_BACK) {
        waysBack.remove(waysBack.keySet().iterator().next());
      }
      requireNonNull(junction).fireChannelRead(message);
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      requireNonNull(junction).fireChannelReadComplete();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      requireNonNull(junction).fireExceptionCaught(cause);
    }
  }

  /** The first socket's feeder, which also sends writes back the way that their recipient came. */
  private final class Junction extends Feeder {
    Junction(PathCounters path) {
      super(path);
    }

    @Override
    public void handlerAdded(ChannelHandlerContext ctx) {
      junction = ctx;
    }

    @Override
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      ChannelHandlerContext way =
          waysBack.getOrDefault(((DatagramPacket) message).recipient(), ctx);
      if (way.equals(ctx)) {
        ctx.write(message, promise);
      } else {
        // A promise belongs to one channel, and a later flush would reach only the first.
        way.writeAndFlush(message).addListener(new PromiseNotifier<>(false, promise.unvoid()));
      }
    }
  }
}

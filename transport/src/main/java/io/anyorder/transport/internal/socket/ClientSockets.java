package io.anyorder.transport.internal.socket;

import static java.util.Objects.requireNonNull;

import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives each client its own socket to a target, so that replies can be matched to clients.
 * Everything runs on one event loop. Stopping that loop closes the sockets.
 *
 * @param <K> the key that identifies a client
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
public final class ClientSockets<K, S extends ClientSockets.Socket> {
  /** The bytes that may queue for a full socket before datagrams are dropped. */
  public static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(2 << 20, 4 << 20);

  /** One client's socket. Its {@code channelRead0} takes the replies. */
  public abstract static class Socket extends SimpleChannelInboundHandler<DatagramPacket> {
    private final EventLoop loop;
    private @Nullable ChannelFuture bound;
    private long activeAt;

    protected Socket(EventLoop loop) {
      this.loop = loop;
    }

    public final ChannelFuture bound() {
      return requireNonNull(bound);
    }

    public final void markActive() {
      activeAt = loop.ticker().nanoTime();
    }

    /** Whether the socket must stay open however long it has been idle. */
    protected boolean isBusy() {
      return false;
    }
  }

  private final Map<K, S> sockets = new HashMap<>();
  private final EventLoop loop;
  private final boolean offload;

  /** A socket is closed when it has been idle for {@code idleNanos}. */
  public ClientSockets(EventLoop loop, long idleNanos, boolean offload) {
    this.loop = loop;
    this.offload = offload;
    long period = Math.max(1, idleNanos / 4);
    loop.scheduleWithFixedDelay(() -> closeIdle(idleNanos), period, period, TimeUnit.NANOSECONDS);
  }

  public @Nullable S get(K client) {
    return sockets.get(client);
  }

  public int size() {
    return sockets.size();
  }

  /** Begins to bind the socket. If that fails, the client is forgotten. */
  public S open(K client, S socket, InetSocketAddress local) {
    // The socket is not connected, since an ICMP error would then fail the next send.
    ((Socket) socket).bound =
        Sockets.bootstrap(loop, local, 1, offload, socket)
            .option(ChannelOption.SO_RCVBUF, BACKLOG.high())
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, BACKLOG)
            .bind();
    socket.markActive();
    sockets.put(client, socket);
    socket
        .bound()
        .addListener(
            result -> {
              if (!result.isSuccess()) {
                loop.execute(() -> sockets.remove(client, socket));
              }
            });
    return socket;
  }

  /** Closes the least recently used sockets of these clients, until at most {@code keep} remain. */
  public void trim(Predicate<K> clients, int keep) {
    List<Map.Entry<K, S>> matching =
        sockets.entrySet().stream().filter(each -> clients.test(each.getKey())).toList();
    matching.stream()
        .sorted(Comparator.comparingLong(each -> ((Socket) each.getValue()).activeAt))
        .limit(Math.max(0, matching.size() - keep))
        .forEach(each -> close(each.getKey()));
  }

  private void closeIdle(long idleNanos) {
    for (K client : List.copyOf(sockets.keySet())) {
      Socket socket = requireNonNull(sockets.get(client));
      if (socket.isBusy()) {
        socket.markActive();
      } else if (loop.ticker().nanoTime() - socket.activeAt >= idleNanos) {
        close(client);
      }
    }
  }

  private void close(K client) {
    ChannelFuture bound = requireNonNull(sockets.remove(client)).bound();
    bound.addListener(
        result -> {
          if (result.isSuccess()) {
            bound.channel().flush().close();
          }
        });
  }
}

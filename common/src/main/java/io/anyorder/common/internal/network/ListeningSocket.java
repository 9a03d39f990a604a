package io.anyorder.common.internal.network;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.AddressSockets;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A socket that keeps listening when its interface is deleted and recreated. Group memberships and
 * link-local addresses are tied to the interface index, so they then need a new socket.
 */
public final class ListeningSocket implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ListeningSocket.class);

  private static final long POLL_MILLIS = 250;

  private static final int GONE = -1;

  private final Multicast multicast;
  private final Supplier<UdpEndpoint.Builder> builders;
  private final Supplier<ChannelHandler> replacementHandler;
  private final UdpEndpoint first;
  private final InetSocketAddress address;
  private final Thread watcher = new Thread(this::watchInterface, "anyorder-interface");
  private UdpEndpoint current;
  private long earlierDrops;
  private int index;
  private boolean closed;

  /**
   * Binds the address, and joins it if it is a group.
   *
   * @param replacementHandler makes the pipeline of each later socket
   * @param handlers the first socket's pipeline, which stays open until the end
   */
  public static ListeningSocket open(
      InetSocketAddress address,
      Multicast multicast,
      EventLoopGroup loop,
      Supplier<ChannelHandler> replacementHandler,
      ChannelHandler... handlers)
      throws IOException {
    return new ListeningSocket(
            address,
            multicast,
            () -> UdpEndpoint.builder().group(loop),
            replacementHandler,
            handlers)
        .watched();
  }

  /**
   * Listens so that a reply, written to the channel on which a packet came, leaves from the address
   * that was reached. For a wildcard that takes several channels: see {@link AddressSockets}. The
   * group must have one loop, and the caller must not be on it.
   */
  public static ListeningSocket openReplying(
      InetSocketAddress address, EventLoopGroup loop, Supplier<ChannelHandler> handlers)
      throws IOException {
    Supplier<UdpEndpoint.Builder> builders =
        () ->
            UdpEndpoint.builder()
                .group(loop)
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG);
    var socket =
        new ListeningSocket(address, Multicast.DEFAULT, builders, handlers, handlers.get());
    AddressSockets.beside(socket.first.channel(), handlers);
    return socket.watched();
  }

  private ListeningSocket watched() {
    if (isTiedToInterface(address)) {
      watcher.setDaemon(true);
      watcher.start();
    }
    return this;
  }

  private ListeningSocket(
      InetSocketAddress wanted,
      Multicast options,
      Supplier<UdpEndpoint.Builder> builders,
      Supplier<ChannelHandler> replacementHandler,
      ChannelHandler... handlers)
      throws IOException {
    this.builders = builders;
    this.replacementHandler = replacementHandler;
    multicast = options.scopedAs(wanted);
    index = indexFor(wanted, multicast);
    first = listen(wanted, handlers);
    current = first;
    address = new InetSocketAddress(wanted.getAddress(), first.localAddress().getPort());
  }

  /** The bound address, with the real port if port 0 was asked for. */
  public InetSocketAddress address() {
    return first.localAddress();
  }

  /** The first socket, which has the same address and buffer as any later one. */
  public UdpEndpoint endpoint() {
    return first;
  }

  /** See {@link UdpEndpoint#kernelDrops}. */
  public synchronized OptionalLong kernelDrops() {
    return current.kernelDrops().stream().map(drops -> drops + earlierDrops).findAny();
  }

  /** Joins a group on a port that other receivers may share, or else binds the address. */
  private UdpEndpoint listen(InetSocketAddress local, ChannelHandler... handlers)
      throws IOException {
    UdpEndpoint.Builder builder = builders.get();
    return Multicast.isGroup(local)
        ? multicast.join(builder, local, handlers)
        : builder.bind(local, handlers);
  }

  private static boolean isTiedToInterface(InetSocketAddress address) {
    return Multicast.isGroup(address) || Addresses.scopeOf(address) != 0;
  }

  private static int indexFor(InetSocketAddress address, Multicast multicast) {
    try {
      return isTiedToInterface(address) ? multicast.interfaceFor(address).getIndex() : 0;
    } catch (IOException gone) {
      return GONE;
    }
  }

  private void watchInterface() {
    try {
      while (true) {
        Thread.sleep(POLL_MILLIS);
        replaceIfStale();
      }
    } catch (InterruptedException closing) {
      // The socket has been closed.
    }
  }

  private synchronized void replaceIfStale() {
    int found = indexFor(address, multicast);
    if (closed || found == index) {
      return;
    } else if (found == GONE) {
      // An interface may return with its old index, but without its group memberships.
      index = Multicast.isGroup(address) ? GONE : index;
      return;
    }
    try {
      // Both sockets may receive the same datagram, so the old one stops reading.
      current.channel().config().setAutoRead(false);
      UdpEndpoint next = listen(Addresses.withScope(address, found), replacementHandler.get());
      earlierDrops += current.kernelDrops().orElse(0);
      closeReplacement();
      current = next;
      index = found;
      LOG.info(
          "the interface of {} has changed; listening again",
          Addresses.format(next.localAddress()));
    } catch (IOException notReady) {
      current.channel().config().setAutoRead(true);
    }
  }

  private void closeReplacement() {
    if (!current.equals(first)) {
      current.close();
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
      watcher.interrupt();
      closeReplacement();
    }
    // Unlocked, since this waits for the event loop, where a listener may ask for the drops.
    first.close();
  }
}

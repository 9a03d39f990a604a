package io.anyorder.common.internal.network;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelHandler;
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
  private final EventLoopGroup loop;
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
    var socket = new ListeningSocket(address, multicast, loop, replacementHandler, handlers);
    if (isTiedToInterface(address)) {
      socket.watcher.setDaemon(true);
      socket.watcher.start();
    }
    return socket;
  }

  private ListeningSocket(
      InetSocketAddress wanted,
      Multicast options,
      EventLoopGroup loop,
      Supplier<ChannelHandler> replacementHandler,
      ChannelHandler[] handlers)
      throws IOException {
    this.loop = loop;
    this.replacementHandler = replacementHandler;
    multicast = options.scopedAs(wanted);
    index = indexFor(wanted, multicast);
    first = listen(wanted, handlers);
    current = first;
    address = new InetSocketAddress(wanted.getAddress(), first.localAddress().getPort());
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
    UdpEndpoint.Builder builder = UdpEndpoint.builder().group(loop);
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
  public synchronized void close() {
    closed = true;
    watcher.interrupt();
    closeReplacement();
    first.close();
  }
}

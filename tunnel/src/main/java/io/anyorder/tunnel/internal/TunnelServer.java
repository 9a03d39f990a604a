package io.anyorder.tunnel.internal;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.tunnel.internal.session.Server;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Serves any number of clients. A socket on a wildcard would answer from whichever address the
 * route prefers, which a client's NAT may drop. So beside it, each address of this host gets its
 * own.
 */
public final class TunnelServer extends TunnelEnd {
  private static final long SCAN_INTERVAL = TimeUnit.SECONDS.toNanos(1);
  private static final int MAX_ADDRESSES = 256;
  private static final int READ_SLOTS = 16;
  private static final int RECEIVE_BUFFER_BYTES = 16 << 20;

  private final Server server;
  private final UdpEndpoint first;
  private final Map<InetAddress, ChannelFuture> byAddress = new HashMap<>();
  private final boolean isWildcard;
  private long scannedAt;
  private boolean isRunning;

  /** {@code maxRate} caps what any client may ask to be sent. */
  public TunnelServer(
      InetSocketAddress listen,
      Destination target,
      long maxRate,
      @Nullable SharedKey key,
      Notices notices)
      throws IOException {
    super(key, notices);
    isWildcard = listen.getAddress().isAnyLocalAddress();
    server = new Server(driver.context, maxRate, new FarSockets(driver, target)::of, notices);
    try {
      first = driver.endpoint().bind(listen, driver.handler(this::read));
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
    // This comes after binding, so that a port that is taken is still refused.
    first.channel().config().setReuseAddress(isWildcard);
    driver.call(
        now -> {
          isRunning = true;
          bindNewAddresses(now);
        });
  }

  @Override
  public InetSocketAddress address() {
    return first.localAddress();
  }

  @Override
  public void close() {
    driver.call(
        now -> {
          isRunning = false;
          server.close(now);
        });
    driver.close();
  }

  private void read(Channel channel, DatagramPacket packet, long now) {
    InetSocketAddress client = packet.sender();
    if (!isRunning) {
      return;
    } else if (isWildcard && channel.equals(first.channel()) && now - scannedAt >= SCAN_INTERVAL) {
      bindNewAddresses(now);
    }
    server.handlePacket(
        driver.bytesOf(packet),
        packet.content().readableBytes(),
        () -> new Server.Origin(client, driver.routeTo(channel, () -> client)),
        now);
  }

  /** An address that cannot be bound yet is tried again when the wildcard next gets a packet. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private void bindNewAddresses(long now) {
    scannedAt = now;
    Set<InetAddress> present = isWildcard ? localAddresses() : Set.of();
    byAddress
        .entrySet()
        .removeIf(
            each -> {
              boolean isStale =
                  each.getValue().isDone()
                      && (!each.getValue().isSuccess() || !present.contains(each.getKey()));
              if (isStale && each.getValue().isSuccess()) {
                each.getValue().channel().close();
              }
              return isStale;
            });
    for (InetAddress host : present) {
      byAddress.computeIfAbsent(
          host,
          unused ->
              Sockets.bootstrap(
                      driver.loop,
                      new InetSocketAddress(host, address().getPort()),
                      READ_SLOTS,
                      true,
                      driver.handler(this::read))
                  .option(ChannelOption.SO_REUSEADDR, true)
                  .option(ChannelOption.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
                  .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG)
                  .bind());
    }
  }

  private Set<InetAddress> localAddresses() {
    try {
      return NetworkInterface.networkInterfaces()
          .flatMap(NetworkInterface::inetAddresses)
          .filter(host -> Addresses.isIpv6(address()) || host instanceof Inet4Address)
          .limit(MAX_ADDRESSES)
          .collect(Collectors.toSet());
    } catch (SocketException changing) {
      return Set.copyOf(byAddress.keySet());
    }
  }
}

package io.anyorder.transport.internal.socket;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.daemon.Text;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.DatagramChannel;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * How group addresses are sent to and listened on.
 *
 * @param device the interface to use, or null for the one that the routing table names
 * @param ttl the hop limit of what is sent; 0 keeps it on this machine and 1 on the local network
 */
public record Multicast(@Nullable NetworkInterface device, int ttl) {
  public static final int DEFAULT_TTL = 1;
  public static final Multicast DEFAULT = new Multicast(null, DEFAULT_TTL);

  public Multicast {
    if (ttl < 0 || ttl > 255) {
      throw new IllegalArgumentException("--ttl must be from 0 to 255, not " + ttl);
    }
  }

  /** Looks the interface up by its name, if there is one. */
  public static Multicast on(@Nullable String name, int ttl) throws SocketException {
    NetworkInterface device = name == null ? null : NetworkInterface.getByName(name);
    if (name != null && device == null) {
      String known =
          NetworkInterface.networkInterfaces()
              .map(NetworkInterface::getName)
              .sorted()
              .collect(Collectors.joining(", "));
      throw new IllegalArgumentException(
          "no interface called %s has an address; choose from %s"
              .formatted(Text.printable(name), known));
    }
    return new Multicast(device, ttl);
  }

  public static boolean isGroup(InetSocketAddress address) {
    return address.getAddress().isMulticastAddress();
  }

  /** Binds a port that other receivers may share, and joins the group on it. */
  public UdpEndpoint join(EventLoopGroup loop, InetSocketAddress group, ChannelHandler... handlers)
      throws IOException {
    NetworkInterface chosen = device != null ? device : route(group);
    UdpEndpoint endpoint =
        UdpEndpoint.builder()
            .group(loop)
            .option(ChannelOption.SO_REUSEADDR, true)
            .bind(localFor(group, chosen), handlers);
    ChannelFuture joined = endpoint.channel().joinGroup(group, chosen).awaitUninterruptibly();
    if (!joined.isSuccess()) {
      endpoint.close();
      throw new IOException(
          "cannot join %s on %s: %s; choose another --interface"
              .formatted(Addresses.format(group), chosen.getName(), Text.reason(joined.cause())),
          joined.cause());
    }
    return endpoint;
  }

  /** Prepares a socket of the group's family for sending to it. */
  public void aim(Channel channel, InetSocketAddress group) throws IOException {
    route(group);
    try {
      if (device != null) {
        channel.config().setOption(ChannelOption.IP_MULTICAST_IF, device);
      }
      channel.config().setOption(ttlOption(channel, group), ttl);
    } catch (ChannelException e) {
      throw new IOException("cannot send to " + Addresses.format(group) + ": " + Text.reason(e), e);
    }
  }

  /** Linux's own numbers on epoll, where Netty's option does not reach the multicast limit. */
  private static ChannelOption<Integer> ttlOption(Channel channel, InetSocketAddress group) {
    if (!(channel instanceof EpollDatagramChannel)) {
      return ChannelOption.IP_MULTICAST_TTL;
    }
    return Addresses.isIpv6(group)
        ? new IntegerUnixChannelOption("IPV6_MULTICAST_HOPS", 41, 18)
        : new IntegerUnixChannelOption("IP_MULTICAST_TTL", 0, 33);
  }

  /** On Linux a wildcard would also get every other group that anyone has joined on the port. */
  private static InetSocketAddress localFor(InetSocketAddress group, NetworkInterface chosen)
      throws UnknownHostException {
    if (!Transport.LINUX) {
      return new InetSocketAddress(Addresses.localFor(group).getAddress(), group.getPort());
    }
    if (group.getAddress() instanceof Inet6Address address
        && (address.isMCLinkLocal() || address.isMCNodeLocal())) {
      return new InetSocketAddress(
          Inet6Address.getByAddress(null, address.getAddress(), chosen.getIndex()),
          group.getPort());
    }
    return group;
  }

  /** The interface by which the group is reached. Connecting a UDP socket sends nothing. */
  private NetworkInterface route(InetSocketAddress group) throws IOException {
    var family =
        Addresses.isIpv6(group) ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET;
    NetworkInterface found = device;
    try (var probe = DatagramChannel.open(family)) {
      if (device != null) {
        probe.setOption(StandardSocketOptions.IP_MULTICAST_IF, device);
      }
      probe.connect(new InetSocketAddress(group.getAddress(), Math.max(1, group.getPort())));
      if (found == null) {
        found = NetworkInterface.getByInetAddress(probe.socket().getLocalAddress());
      }
    } catch (IOException | UnsupportedOperationException e) {
      throw new IOException(noRoute(group), e);
    }
    if (found == null) {
      throw new IOException(noRoute(group));
    }
    return found;
  }

  private String noRoute(InetSocketAddress group) {
    return "no route to the group "
        + Addresses.format(group)
        + (device == null
            ? "; name an --interface, or add a route"
            : " on " + device.getName() + "; choose another --interface, or add a route");
  }
}

package io.anyorder.transport.internal.socket;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Text;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Settings for sending to and joining multicast groups.
 *
 * @param device the name of the interface to use, or null to follow the routing table
 * @param ttl the hop limit for sending; 0 stays on this machine and 1 on the local network
 */
public record Multicast(@Nullable String device, int ttl) {
  public static final int DEFAULT_TTL = 1;
  public static final Multicast DEFAULT = new Multicast(null, DEFAULT_TTL);

  public Multicast {
    if (ttl < 0 || ttl > 255) {
      throw InvalidSettingException.of("ttl", "{ttl} must be from 0 to 255, not %s", ttl);
    }
  }

  /** Checks that the interface is there, if one is named. */
  public static Multicast on(@Nullable String name, int ttl) throws SocketException {
    if (name != null && NetworkInterface.getByName(name) == null) {
      String known =
          NetworkInterface.networkInterfaces()
              .map(NetworkInterface::getName)
              .sorted()
              .collect(Collectors.joining(", "));
      throw InvalidSettingException.of("interface", "%s; choose from %s", noInterface(name), known);
    }
    return new Multicast(name, ttl);
  }

  /** Uses the interface in the address's scope, if any. For a group, a named interface wins. */
  public Multicast scopedAs(InetSocketAddress address) throws SocketException {
    int scope = Addresses.scopeOf(address);
    boolean usesScope = scope != 0 && (device == null || !isGroup(address));
    NetworkInterface named = usesScope ? NetworkInterface.getByIndex(scope) : null;
    return named == null ? this : new Multicast(named.getName(), ttl);
  }

  public static boolean isGroup(InetSocketAddress address) {
    return address.getAddress().isMulticastAddress();
  }

  /** Binds the group's port with this builder, and joins the group on it. */
  public UdpEndpoint join(
      UdpEndpoint.Builder builder, InetSocketAddress group, ChannelHandler... handlers)
      throws IOException {
    NetworkInterface chosen = interfaceFor(group);
    UdpEndpoint endpoint =
        builder.option(ChannelOption.SO_REUSEADDR, true).bind(localFor(group, chosen), handlers);
    ChannelFuture joined = endpoint.channel().joinGroup(group, chosen).awaitUninterruptibly();
    if (!joined.isSuccess()) {
      endpoint.close();
      throw new IOException(
          "cannot join %s on %s: %s; choose another interface"
              .formatted(Addresses.format(group), chosen.getName(), Text.reason(joined.cause())),
          joined.cause());
    }
    return endpoint;
  }

  /** Binds the group address on Linux, where a wildcard would get other groups on the port too. */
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

  /** Looks up the named interface, or else the one with a route to the group. */
  public NetworkInterface interfaceFor(InetSocketAddress group) throws IOException {
    NetworkInterface named = named();
    return named != null ? named : route(group, null);
  }

  /** The interface by which packets from {@code source} would now leave for the group. */
  public NetworkInterface route(InetSocketAddress group, @Nullable InetAddress source)
      throws IOException {
    NetworkInterface named = named();
    InetAddress local;
    try {
      local = Addresses.sourceFor(group, source, named);
    } catch (IOException e) {
      throw new IOException(noRoute(group), e);
    }
    NetworkInterface found = named != null ? named : Addresses.interfaceOf(local);
    if (found == null) {
      throw new IOException(noRoute(group));
    }
    return found;
  }

  private @Nullable NetworkInterface named() throws IOException {
    NetworkInterface found = device == null ? null : NetworkInterface.getByName(device);
    if (device != null && found == null) {
      throw new IOException(noInterface(device));
    }
    return found;
  }

  private static String noInterface(String name) {
    return "no interface called " + Text.printable(name) + " has an address";
  }

  private String noRoute(InetSocketAddress group) {
    return "no route to the group "
        + Addresses.format(group)
        + (device == null
            ? "; name an interface, or add a route"
            : " on " + Text.printable(device) + "; choose another interface, or add a route");
  }
}

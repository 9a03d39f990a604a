package io.anyorder.transport.internal.socket;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import org.jspecify.annotations.Nullable;

/** Resolves, formats and classifies socket addresses. */
public final class Addresses {
  private Addresses() {}

  /** Returns {@code address}, resolving its host name if necessary. */
  public static InetSocketAddress resolved(InetSocketAddress address) throws UnknownHostException {
    if (!address.isUnresolved()) {
      return address;
    }
    var found = new InetSocketAddress(address.getHostString(), address.getPort());
    if (found.isUnresolved()) {
      throw new UnknownHostException("unknown host " + address.getHostString());
    }
    return found;
  }

  /** A free port from which {@code remote} can be reached: on loopback if that is enough. */
  public static InetSocketAddress localFor(InetSocketAddress remote) {
    if (remote.getAddress().isLoopbackAddress()) {
      return loopback(remote, 0);
    }
    return new InetSocketAddress(isIpv6(remote) ? "::" : "0.0.0.0", 0);
  }

  /** Replaces a wildcard address with loopback, since a wildcard is not a destination. */
  public static InetSocketAddress reachable(InetSocketAddress address) {
    return address.getAddress().isAnyLocalAddress()
        ? loopback(address, address.getPort())
        : address;
  }

  /** Formats as {@code 127.0.0.1:9000}, {@code [::1]:9000} or {@code [fe80::1%eth0]:9000}. */
  public static String format(InetSocketAddress address) {
    String host = NetUtil.toAddressString(address.getAddress());
    int scope = scopeOf(address);
    return (isIpv6(address) ? "[" + host + (scope == 0 ? "" : "%" + scopeName(scope)) + "]" : host)
        + ":"
        + address.getPort();
  }

  /** The interface index of a link-local or node-local IPv6 address, or else 0. */
  public static int scopeOf(InetSocketAddress address) {
    return address.getAddress() instanceof Inet6Address host
            && (host.isLinkLocalAddress() || host.isMCLinkLocal() || host.isMCNodeLocal())
        ? host.getScopeId()
        : 0;
  }

  /** Moves an address that has a scope to another interface. */
  public static InetSocketAddress withScope(InetSocketAddress address, int scope)
      throws UnknownHostException {
    return scopeOf(address) == 0
        ? address
        : new InetSocketAddress(
            Inet6Address.getByAddress(null, address.getAddress().getAddress(), scope),
            address.getPort());
  }

  private static String scopeName(int scope) {
    try {
      NetworkInterface device = NetworkInterface.getByIndex(scope);
      return device == null ? Integer.toString(scope) : device.getName();
    } catch (SocketException gone) {
      return Integer.toString(scope);
    }
  }

  /**
   * The address that packets for {@code remote} would come from. Connecting a UDP socket sends
   * nothing.
   *
   * @throws IOException if there is no route
   */
  public static InetAddress sourceFor(
      InetSocketAddress remote, @Nullable InetAddress bound, @Nullable NetworkInterface multicast)
      throws IOException {
    try (var probe = DatagramChannel.open(familyOf(remote))) {
      probe.setOption(StandardSocketOptions.SO_BROADCAST, true);
      if (multicast != null) {
        probe.setOption(StandardSocketOptions.IP_MULTICAST_IF, multicast);
      }
      probe.bind(bound == null ? null : new InetSocketAddress(bound, 0));
      probe.connect(new InetSocketAddress(remote.getAddress(), Math.max(1, remote.getPort())));
      return ((InetSocketAddress) probe.getLocalAddress()).getAddress();
    } catch (UnsupportedOperationException | UnsupportedAddressTypeException noSuchFamily) {
      throw new IOException("that address family is not available", noSuchFamily);
    }
  }

  /** The interface that has this address. An alias such as eth0:1 counts as its parent. */
  public static @Nullable NetworkInterface interfaceOf(InetAddress local) throws SocketException {
    int scope = scopeOf(new InetSocketAddress(local, 0));
    NetworkInterface found =
        scope != 0 ? NetworkInterface.getByIndex(scope) : NetworkInterface.getByInetAddress(local);
    return found != null && found.getParent() != null ? found.getParent() : found;
  }

  public static StandardProtocolFamily familyOf(InetSocketAddress address) {
    return isIpv6(address) ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET;
  }

  public static String formatWithFamily(InetSocketAddress address) {
    return format(address) + (isIpv6(address) ? " (IPv6)" : " (IPv4)");
  }

  /** Returns {@code ::} (both families) if the machine has IPv6, else {@code 0.0.0.0}. */
  public static String wildcard() {
    try {
      DatagramChannel.open(StandardProtocolFamily.INET6).close();
      return "::";
    } catch (IOException | UnsupportedOperationException noIpv6) {
      return "0.0.0.0";
    }
  }

  public static boolean isIpv6(InetSocketAddress address) {
    return address.getAddress() instanceof Inet6Address;
  }

  private static InetSocketAddress loopback(InetSocketAddress sameFamily, int port) {
    return new InetSocketAddress(isIpv6(sameFamily) ? "::1" : "127.0.0.1", port);
  }

  /** Whether it is the broadcast address of a network of this host, or of any. */
  public static boolean isBroadcast(InetAddress host) {
    try {
      return host instanceof Inet4Address
          && !host.isLoopbackAddress()
          && (host.getHostAddress().equals("255.255.255.255")
              || NetworkInterface.networkInterfaces()
                  .flatMap(device -> device.getInterfaceAddresses().stream())
                  .anyMatch(
                      address -> host.equals(address.getBroadcast()) && !host.isAnyLocalAddress()));
    } catch (SocketException noInterfaces) {
      return false;
    }
  }
}

package io.anyorder.transport.internal.socket;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnknownHostException;
import java.nio.channels.DatagramChannel;

/** Small facts about socket addresses. */
public final class Addresses {
  private Addresses() {}

  /** Returns {@code address}, looked up if it has not been. */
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

  /** Turns a wildcard, which names no host to send to, into this machine. */
  public static InetSocketAddress reachable(InetSocketAddress address) {
    return address.getAddress().isAnyLocalAddress()
        ? loopback(address, address.getPort())
        : address;
  }

  /** Formats as {@code 127.0.0.1:9000} or {@code [::1]:9000}. */
  public static String format(InetSocketAddress address) {
    return NetUtil.toSocketAddressString(
        NetUtil.toAddressString(address.getAddress()), address.getPort());
  }

  public static String formatWithFamily(InetSocketAddress address) {
    return format(address) + (isIpv6(address) ? " (IPv6)" : " (IPv4)");
  }

  /** The widest wildcard there is: both families where the machine has IPv6. */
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
}

package io.anyorder.service;

import static io.anyorder.service.UnusableSettingException.using;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.status.Status;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Resolves the addresses in a service's settings, and keeps those it sends to up to date. */
final class Hosts implements AutoCloseable {
  private final List<Destination> destinations = new ArrayList<>();

  /** An empty host stands for every address of this machine. */
  static InetSocketAddress local(String setting, String channel, InetSocketAddress address)
      throws IOException {
    return address.getHostString().isEmpty()
        ? new InetSocketAddress(Addresses.wildcard(), address.getPort())
        : using(setting, channel, () -> Addresses.resolved(address));
  }

  /** Of the names only localhost counts, since any other may lead elsewhere at the next lookup. */
  static boolean isLoopback(InetSocketAddress address) {
    String host = address.getHostString();
    InetAddress literal = NetUtil.createInetAddressFromIpAddressString(host);
    return literal != null ? literal.isLoopbackAddress() : host.equalsIgnoreCase("localhost");
  }

  static String asGiven(InetSocketAddress address) {
    String host = address.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }

  Destination remote(
      String setting, InetSocketAddress address, @Nullable InetAddress source, Status status)
      throws IOException {
    destinations.add(
        using(setting, status.channel(), () -> new Destination(address, source, status)));
    return destinations.get(destinations.size() - 1);
  }

  @Override
  public void close() {
    destinations.forEach(Destination::close);
  }
}

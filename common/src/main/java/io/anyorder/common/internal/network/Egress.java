package io.anyorder.common.internal.network;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The socket options for a daemon's outgoing packets.
 *
 * @param from the source address and port, or null for any. Either part may be a wildcard
 * @param uplinks those with sockets of their own
 * @param usesFrom whether {@code from} is an uplink too, and the first
 * @param dscp the differentiated services code point
 */
public record Egress(
    @Nullable InetSocketAddress from,
    List<Uplink> uplinks,
    boolean usesFrom,
    int dscp,
    Multicast multicast) {
  public Egress(@Nullable InetSocketAddress from, int dscp, Multicast multicast) {
    this(from, List.of(), true, dscp, multicast);
  }

  public Egress {
    if (from != null && Multicast.isGroup(from)) {
      throw InvalidSettingException.of(
          "from", "{from} must be an address of this machine, not a group");
    }
  }

  /** The address that packets must come from, if one was named. */
  public @Nullable InetAddress source() {
    return from == null || from.getAddress().isAnyLocalAddress() ? null : from.getAddress();
  }

  /** The address to bind. Multicast options apply to one family, so a group sets the family. */
  InetSocketAddress localFor(List<Destination> destinations) {
    List<InetSocketAddress> addresses = destinations.stream().map(Destination::address).toList();
    InetSocketAddress group = addresses.stream().filter(Multicast::isGroup).findAny().orElse(null);
    if (group != null && !isOneFamily(group, addresses)) {
      throw InvalidSettingException.of(
          "to", "with a multicast group, every {to} must be IPv4, or every one IPv6");
    }
    if (group != null && !uplinks.isEmpty()) {
      throw InvalidSettingException.of(
          List.of("from", "standby"),
          "a multicast group takes one address as {from}, and no {standby}");
    } else if (from != null && source() != null) {
      if (!isOneFamily(from, addresses)) {
        throw InvalidSettingException.of(
            List.of("from", "to"), "{from} and every {to} must be IPv4, or all of them IPv6");
      }
      return from;
    }
    InetSocketAddress any =
        group == null ? Destination.localFor(destinations) : Addresses.localFor(group);
    return new InetSocketAddress(any.getAddress(), from == null ? 0 : from.getPort());
  }

  private static boolean isOneFamily(InetSocketAddress one, List<InetSocketAddress> others) {
    return others.stream().allMatch(other -> Addresses.isIpv6(other) == Addresses.isIpv6(one));
  }
}

package io.anyorder.common.internal.network;

import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.channels.DatagramChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps a socket's multicast packets on the right interface, even after that is recreated. */
final class GroupInterface implements AutoCloseable {
  private final Channel channel;
  private final Egress egress;
  private final List<InetSocketAddress> groups;
  private @Nullable DatagramChannel membership;
  private int index = -1;

  GroupInterface(Channel channel, Egress egress, List<InetSocketAddress> groups) {
    this.channel = channel;
    this.egress = egress;
    this.groups = groups;
    if (!groups.isEmpty()) {
      channel.config().setOption(ttlOption(channel, groups.get(0)), egress.multicast().ttl());
    }
  }

  /** Reconfigures the socket if the interface has changed, and returns the path's status. */
  RouteState refresh(InetSocketAddress group) {
    Multicast multicast = egress.multicast();
    boolean isHostLocal = multicast.ttl() == 0;
    try {
      NetworkInterface device =
          multicast.route(isHostLocal ? groups.get(0) : group, egress.source());
      boolean isPinned = isHostLocal || multicast.device() != null;
      if (isPinned && device.getIndex() != index && channel.isOpen()) {
        if (isHostLocal) {
          join(device);
        }
        channel.config().setOption(ChannelOption.IP_MULTICAST_IF, device);
        index = device.getIndex();
      }
      return isHostLocal ? RouteState.LOCAL : RouteCheck.read(device);
    } catch (IOException | ChannelException e) {
      index = -1;
      return RouteState.blocked(Text.reason(e));
    }
  }

  /** Linux honours a TTL of 0 only for a group of which this host is a member on that interface. */
  private void join(NetworkInterface device) throws IOException {
    close();
    DatagramChannel member = DatagramChannel.open(Addresses.familyOf(groups.get(0)));
    membership = member;
    for (InetSocketAddress group : groups) {
      member.join(group.getAddress(), device);
    }
  }

  @Override
  public void close() {
    try {
      if (membership != null) {
        membership.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Uses raw Linux option numbers on epoll, where Netty's option misses the multicast TTL. */
  private static ChannelOption<Integer> ttlOption(Channel channel, InetSocketAddress group) {
    if (!(channel instanceof EpollDatagramChannel)) {
      return ChannelOption.IP_MULTICAST_TTL;
    }
    return Addresses.isIpv6(group)
        ? new IntegerUnixChannelOption("IPV6_MULTICAST_HOPS", 41, 18)
        : new IntegerUnixChannelOption("IP_MULTICAST_TTL", 0, 33);
  }
}

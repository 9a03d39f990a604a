package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Status;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ProcTable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds out, without sending, whether packets for a destination would leave this host. The kernel
 * accepts them without an error when the carrier is gone or the next hop does not answer.
 */
final class RouteCheck {
  private static final byte[] LIMITED_BROADCAST = {-1, -1, -1, -1};

  private final @Nullable InetAddress source;
  private final NeighbourTable neighbours;

  RouteCheck(@Nullable InetAddress source, Status status) {
    this.source = source;
    neighbours = new NeighbourTable(status);
  }

  RouteState read(InetSocketAddress destination) {
    InetAddress host = destination.getAddress();
    if (host.isLoopbackAddress() || host.isAnyLocalAddress()) {
      return RouteState.LOCAL;
    }
    InetAddress local;
    try {
      local = Addresses.sourceFor(destination, source, null);
    } catch (IOException e) {
      return RouteState.blocked("there is no route to it (" + Text.reason(e) + ")");
    }
    try {
      return local.equals(host) ? RouteState.LOCAL : read(host, Addresses.interfaceOf(local));
    } catch (SocketException changing) {
      return RouteState.blocked("its interface cannot be read (" + Text.reason(changing) + ")");
    }
  }

  private RouteState read(InetAddress host, @Nullable NetworkInterface owner)
      throws SocketException {
    // An address on the loopback interface may be used on any other.
    NetworkInterface device = owner == null || owner.isLoopback() ? null : owner;
    NextHop hop =
        Arrays.equals(host.getAddress(), LIMITED_BROADCAST)
            ? null
            : NextHop.find(host, device == null ? null : device.getName()).orElse(null);
    device = hop == null ? device : NetworkInterface.getByName(hop.device());
    RouteState link = device == null ? RouteState.LOCAL : read(device);
    if (hop == null || link.status() != RouteState.Status.READY) {
      return link;
    }
    return switch (neighbours.lookUp(hop)) {
      case RESOLVED -> link;
      case NONE -> new RouteState(RouteState.Status.UNTRIED, link.detail());
      case UNRESOLVED -> new RouteState(RouteState.Status.UNRESOLVED, hop.describeNoAnswer());
    };
  }

  static RouteState read(NetworkInterface device) throws SocketException {
    if (!device.isUp()) {
      return RouteState.blocked("the link on " + Text.printable(device.getName()) + " is down");
    }
    String index = Integer.toString(device.getIndex());
    // /sys may show another network namespace, unless it was remounted.
    boolean isSameNamespace = attribute(device, "ifindex").equals(index);
    return new RouteState(
        RouteState.Status.READY,
        index + "/" + (isSameNamespace ? attribute(device, "carrier_changes") : ""));
  }

  private static String attribute(NetworkInterface device, String name) {
    List<String[]> rows = ProcTable.rows("/sys/class/net/" + device.getName() + "/" + name);
    return rows.isEmpty() ? "" : rows.get(0)[0];
  }
}

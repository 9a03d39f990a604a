package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Notices;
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
final class PathProbe {
  private static final byte[] LIMITED_BROADCAST = {-1, -1, -1, -1};

  private final @Nullable InetAddress source;
  private final NeighbourTable neighbours;

  PathProbe(@Nullable InetAddress source, Notices notices) {
    this.source = source;
    neighbours = new NeighbourTable(notices);
  }

  PathReading read(InetSocketAddress destination) {
    InetAddress host = destination.getAddress();
    if (host.isLoopbackAddress() || host.isAnyLocalAddress()) {
      return PathReading.LOCAL;
    }
    InetAddress local;
    try {
      local = Addresses.sourceFor(destination, source, null);
    } catch (IOException e) {
      return PathReading.blocked("there is no route to it (" + Text.reason(e) + ")");
    }
    try {
      return local.equals(host) ? PathReading.LOCAL : read(host, Addresses.interfaceOf(local));
    } catch (SocketException changing) {
      return PathReading.blocked("its interface cannot be read (" + Text.reason(changing) + ")");
    }
  }

  private PathReading read(InetAddress host, @Nullable NetworkInterface owner)
      throws SocketException {
    // An address on the loopback interface may be used on any other.
    NetworkInterface device = owner == null || owner.isLoopback() ? null : owner;
    NextHop hop =
        Arrays.equals(host.getAddress(), LIMITED_BROADCAST)
            ? null
            : NextHop.find(host, device == null ? null : device.getName()).orElse(null);
    device = hop == null ? device : NetworkInterface.getByName(hop.device());
    PathReading link = device == null ? PathReading.LOCAL : read(device);
    if (hop == null || link.status() != PathReading.Status.READY) {
      return link;
    }
    return switch (neighbours.lookUp(hop)) {
      case RESOLVED -> link;
      case NONE -> new PathReading(PathReading.Status.UNTRIED, link.detail());
      case UNRESOLVED -> new PathReading(PathReading.Status.UNRESOLVED, hop.describeNoAnswer());
    };
  }

  static PathReading read(NetworkInterface device) throws SocketException {
    if (!device.isUp()) {
      return PathReading.blocked("the link on " + Text.printable(device.getName()) + " is down");
    }
    String index = Integer.toString(device.getIndex());
    // /sys may show another network namespace, unless it was remounted.
    boolean isSameNamespace = attribute(device, "ifindex").equals(index);
    return new PathReading(
        PathReading.Status.READY,
        index + "/" + (isSameNamespace ? attribute(device, "carrier_changes") : ""));
  }

  private static String attribute(NetworkInterface device, String name) {
    List<String[]> rows = ProcTable.rows("/sys/class/net/" + device.getName() + "/" + name);
    return rows.isEmpty() ? "" : rows.get(0)[0];
  }
}

package io.anyorder.common.internal.network;

import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.ProcTable;
import io.netty.util.NetUtil;
import java.math.BigInteger;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The neighbour that a packet is handed to, and the interface that reaches it. */
record NextHop(InetAddress address, String device) {
  private static final int REJECT = 0x200;

  @SuppressWarnings("ArrayRecordComponent") // Routes are never compared.
  private record Route(
      byte[] prefix, int bits, byte[] gateway, long metric, int flags, String device) {
    boolean leadsTo(byte[] destination) {
      int hostBits = Byte.SIZE * destination.length - bits;
      return (flags & REJECT) == 0
          && new BigInteger(1, prefix).xor(new BigInteger(1, destination)).bitLength() <= hostBits;
    }
  }

  /**
   * Finds the next hop in Linux's routing table.
   *
   * @param device the interface that the kernel is known to choose. Policy routing does not show in
   *     the table, so routes over other interfaces are ignored
   */
  static Optional<NextHop> find(InetAddress destination, @Nullable String device) {
    boolean ipv6 = destination instanceof Inet6Address;
    return find(
        ProcTable.rows(ipv6 ? "/proc/net/ipv6_route" : "/proc/net/route"), destination, device);
  }

  static Optional<NextHop> find(
      List<String[]> table, InetAddress destination, @Nullable String device) {
    boolean ipv6 = destination instanceof Inet6Address;
    return table.stream()
        .skip(ipv6 ? 0 : 1)
        .map(ipv6 ? NextHop::ipv6Route : NextHop::ipv4Route)
        .filter(route -> route.leadsTo(destination.getAddress()))
        .filter(route -> device == null || route.device.equals(device))
        .min(Comparator.comparingInt(Route::bits).reversed().thenComparingLong(Route::metric))
        .map(route -> new NextHop(hop(route.gateway, destination), route.device));
  }

  private static InetAddress hop(byte[] gateway, InetAddress destination) {
    try {
      InetAddress via = InetAddress.getByAddress(gateway);
      return via.isAnyLocalAddress() ? destination : via;
    } catch (UnknownHostException wrongLength) {
      return destination;
    }
  }

  private static Route ipv4Route(String[] row) {
    int bits = Integer.bitCount(Integer.parseUnsignedInt(row[7], 16));
    return new Route(
        word(row[1]),
        bits,
        word(row[2]),
        Long.parseLong(row[6]),
        Integer.parseInt(row[3], 16),
        row[0]);
  }

  private static Route ipv6Route(String[] row) {
    HexFormat hex = HexFormat.of();
    return new Route(
        hex.parseHex(row[0]),
        Integer.parseInt(row[1], 16),
        hex.parseHex(row[4]),
        Long.parseLong(row[5], 16),
        Integer.parseUnsignedInt(row[8], 16),
        row[9]);
  }

  /** The kernel prints an IPv4 address as a word in the machine's byte order. */
  private static byte[] word(String hex) {
    return ByteBuffer.allocate(Integer.BYTES)
        .order(ByteOrder.nativeOrder())
        .putInt(Integer.parseUnsignedInt(hex, 16))
        .array();
  }

  String host() {
    return NetUtil.toAddressString(address);
  }

  /** The warning for a next hop that does not answer. */
  String describeNoAnswer() {
    return ("its next hop %1$s does not answer %2$s on %3$s. On a one-way link, set its"
            + " MAC address by hand: ip neighbour replace %1$s lladdr MAC dev %3$s nud permanent")
        .formatted(
            host(),
            address instanceof Inet6Address ? "neighbour discovery" : "ARP",
            Text.printable(device));
  }
}

package io.anyorder.transport.internal.socket;

import io.netty.channel.Channel;
import io.netty.channel.unix.UnixChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;

/** Reads a socket's drop count from Linux's table of UDP sockets. */
public final class KernelDrops {
  private static final int ADDRESS_COLUMN = 1;
  private static final int INODE_COLUMN = 9;
  private static final int DROPS_COLUMN = 12;

  private KernelDrops() {}

  /** The socket's drop count. Empty if there is no table, or no single row matches the socket. */
  public static OptionalLong of(Channel channel, InetSocketAddress local) {
    if (!Transport.LINUX || !channel.isOpen()) {
      return OptionalLong.empty();
    }
    if (!(channel instanceof UnixChannel unix)) {
      // NIO does not expose the file descriptor, so match by address.
      return read(local, row -> row[ADDRESS_COLUMN].equalsIgnoreCase(asInTable(local)));
    }
    try {
      Path link = Files.readSymbolicLink(Path.of("/proc/self/fd/" + unix.fd().intValue()));
      return read(local, row -> link.toString().equals("socket:[" + row[INODE_COLUMN] + "]"));
    } catch (IOException e) {
      return OptionalLong.empty();
    }
  }

  /**
   * Buffer overflows of all UDP sockets in this network namespace. A socket's own drop count also
   * includes bad checksums, so the increase in this total is used to cap it.
   */
  public static OptionalLong overflowsOfAllSockets() {
    return overflows(ProcTable.rows("/proc/net/snmp"), ProcTable.rows("/proc/net/snmp6"));
  }

  static OptionalLong overflows(List<String[]> snmp, List<String[]> snmp6) {
    List<String[]> udp = snmp.stream().filter(row -> row[0].equals("Udp:")).toList();
    if (udp.size() != 2) {
      return OptionalLong.empty();
    }
    long sum = 0;
    for (String name : List.of("RcvbufErrors", "MemErrors")) {
      int column = List.of(udp.get(0)).indexOf(name);
      sum += column < 0 ? 0 : Long.parseLong(udp.get(1)[column]);
      sum += ProcTable.valueOf("Udp6" + name, snmp6);
    }
    return OptionalLong.of(sum);
  }

  private static OptionalLong read(InetSocketAddress local, Predicate<String[]> isSocket) {
    List<String[]> rows =
        ProcTable.rows(Addresses.isIpv6(local) ? "/proc/net/udp6" : "/proc/net/udp").stream()
            .filter(row -> row.length > DROPS_COLUMN)
            .filter(isSocket)
            .toList();
    return rows.size() == 1
        ? OptionalLong.of(Long.parseLong(rows.get(0)[DROPS_COLUMN]))
        : OptionalLong.empty();
  }

  /** The kernel prints an address as 32-bit words in the machine's byte order. */
  private static String asInTable(InetSocketAddress address) {
    var words = ByteBuffer.wrap(address.getAddress().getAddress()).order(ByteOrder.nativeOrder());
    var text = new StringBuilder();
    while (words.hasRemaining()) {
      text.append(HexFormat.of().toHexDigits(words.getInt()));
    }
    return text + ":" + HexFormat.of().toHexDigits((short) address.getPort());
  }
}

package io.anyorder.transport.internal.socket;

import io.netty.channel.Channel;
import io.netty.channel.unix.UnixChannel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads a socket's drop count from Linux's table of UDP sockets. */
public final class KernelDrops {
  private static final int ADDRESS_COLUMN = 1;
  private static final int INODE_COLUMN = 9;
  private static final int DROPS_COLUMN = 12;

  private KernelDrops() {}

  /** Empty where there is no such table, or the socket cannot be told from another in it. */
  public static OptionalLong of(Channel channel, InetSocketAddress local) {
    if (!Transport.LINUX || !channel.isOpen()) {
      return OptionalLong.empty();
    }
    Path table = Path.of(Addresses.isIpv6(local) ? "/proc/net/udp6" : "/proc/net/udp");
    try (Stream<String> lines = Files.lines(table)) {
      List<String[]> rows =
          lines
              .map(line -> line.strip().split(" +", -1))
              .filter(row -> row.length > DROPS_COLUMN)
              .filter(rowOf(channel, local))
              .toList();
      return rows.size() == 1
          ? OptionalLong.of(Long.parseLong(rows.get(0)[DROPS_COLUMN]))
          : OptionalLong.empty();
    } catch (IOException | UncheckedIOException | NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  private static Predicate<String[]> rowOf(Channel channel, InetSocketAddress local)
      throws IOException {
    if (channel instanceof UnixChannel unix) {
      Path link = Files.readSymbolicLink(Path.of("/proc/self/fd/" + unix.fd().intValue()));
      return row -> link.toString().equals("socket:[" + row[INODE_COLUMN] + "]");
    }
    String address = asInTable(local); // NIO does not show its descriptor.
    return row -> row[ADDRESS_COLUMN].equalsIgnoreCase(address);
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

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
    if (!(channel instanceof UnixChannel unix)) {
      return of(local); // NIO does not show its descriptor.
    }
    try {
      Path link = Files.readSymbolicLink(Path.of("/proc/self/fd/" + unix.fd().intValue()));
      return read(local, row -> link.toString().equals("socket:[" + row[INODE_COLUMN] + "]"));
    } catch (IOException e) {
      return OptionalLong.empty();
    }
  }

  /** The same for the socket that any process has bound to this address. */
  public static OptionalLong of(InetSocketAddress local) {
    String address = asInTable(local);
    return read(local, row -> row[ADDRESS_COLUMN].equalsIgnoreCase(address));
  }

  private static OptionalLong read(InetSocketAddress local, Predicate<String[]> isSocket) {
    Path table = Path.of(Addresses.isIpv6(local) ? "/proc/net/udp6" : "/proc/net/udp");
    try (Stream<String> lines = Files.lines(table)) {
      List<String[]> rows =
          lines
              .map(line -> line.strip().split(" +", -1))
              .filter(row -> row.length > DROPS_COLUMN)
              .filter(isSocket)
              .toList();
      return rows.size() == 1
          ? OptionalLong.of(Long.parseLong(rows.get(0)[DROPS_COLUMN]))
          : OptionalLong.empty();
    } catch (IOException | UncheckedIOException | NumberFormatException e) {
      return OptionalLong.empty();
    }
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

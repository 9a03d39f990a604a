package io.anyorder.sender.internal.connections;

import io.anyorder.daemon.internal.connections.Frame;
import io.anyorder.daemon.internal.connections.StreamSockets;
import io.anyorder.transport.internal.report.Text;
import java.io.Closeable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A TCP port or a Unix socket on which writers connect. */
final class Listener implements Closeable {
  private static final int FILE_TYPE_BITS = 0xF000;
  private static final int SOCKET_TYPE = 0xC000;

  private final ServerSocketChannel socket;
  private final SocketAddress address;

  Listener(SocketAddress wanted) throws IOException {
    socket = ServerSocketChannel.open(StreamSockets.familyOf(wanted));
    try {
      if (wanted instanceof UnixDomainSocketAddress unix && isAbandoned(unix)) {
        Files.delete(unix.getPath());
      } else if (wanted instanceof UnixDomainSocketAddress unix
          && (Files.isRegularFile(unix.getPath()) || Files.isDirectory(unix.getPath()))) {
        throw new IOException("a file or folder has that name");
      }
      socket.bind(wanted, Frame.MAX_CONNECTIONS).configureBlocking(false);
      address = socket.getLocalAddress();
    } catch (IOException e) {
      socket.close();
      throw new IOException(
          "cannot listen on " + StreamSockets.format(wanted) + ": " + Text.reason(e), e);
    }
  }

  ServerSocketChannel socket() {
    return socket;
  }

  String name() {
    return StreamSockets.format(address);
  }

  @Override
  public void close() throws IOException {
    if (socket.isOpen()) {
      socket.close();
      if (address instanceof UnixDomainSocketAddress unix) {
        Files.deleteIfExists(unix.getPath());
      }
    }
  }

  /** Whether it is a socket that a killed process left behind. */
  private static boolean isAbandoned(UnixDomainSocketAddress address) {
    try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
      int mode =
          (int) Files.getAttribute(address.getPath(), "unix:mode", LinkOption.NOFOLLOW_LINKS);
      if ((mode & FILE_TYPE_BITS) == SOCKET_TYPE && !isListed(address)) {
        probe.configureBlocking(false);
        probe.connect(address);
      }
      return false;
    } catch (ConnectException refused) {
      return true;
    } catch (IOException | UnsupportedOperationException absentOrUnknown) {
      return false;
    }
  }

  /** Asked first, since a running sender would carry the probe across as an empty connection. */
  private static boolean isListed(UnixDomainSocketAddress address) {
    try (Stream<String> sockets =
        Files.lines(Path.of("/proc/net/unix"), StandardCharsets.ISO_8859_1)) {
      return sockets.anyMatch(line -> line.endsWith(" " + address.getPath().toAbsolutePath()));
    } catch (IOException notLinux) {
      return false;
    }
  }
}

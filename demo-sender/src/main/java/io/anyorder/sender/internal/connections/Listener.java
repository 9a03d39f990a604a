package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.transport.internal.report.Text;
import io.netty.channel.Channel;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.Closeable;
import java.io.IOException;
import java.net.BindException;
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
import org.jspecify.annotations.Nullable;

/** A TCP port or a Unix socket on which clients connect. */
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
      throw new BindException(
          "cannot listen on " + StreamSockets.format(wanted) + ": " + Text.reason(e));
    }
  }

  /** A channel for a NIO loop, which takes over the socket. */
  Channel newChannel() {
    return address instanceof UnixDomainSocketAddress
        ? new NioServerDomainSocketChannel(socket)
        : new NioServerSocketChannel(socket);
  }

  /** Accepts a client at once, or returns null if none is waiting. */
  @Nullable Channel accept() throws IOException {
    SocketChannel client = socket.accept();
    return client == null ? null : StreamSockets.newChannel(client);
  }

  SocketAddress address() {
    return address;
  }

  @Override
  public void close() throws IOException {
    socket.close();
    if (address instanceof UnixDomainSocketAddress unix && isAbandoned(unix)) {
      Files.deleteIfExists(unix.getPath());
    }
  }

  /** Whether the path is a socket on which nothing listens. */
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

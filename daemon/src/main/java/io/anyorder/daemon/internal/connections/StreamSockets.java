package io.anyorder.daemon.internal.connections;

import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;

/** What TCP and Unix sockets do differently. */
public final class StreamSockets {
  private StreamSockets() {}

  public static String format(SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? Addresses.format(inet)
        : Text.printable(address.toString());
  }

  public static ProtocolFamily familyOf(SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? Addresses.familyOf(inet)
        : StandardProtocolFamily.UNIX;
  }

  /**
   * Has a TCP socket reset its connection unless {@link #closeCleanly} closes it. So even when this
   * process is killed, the peer does not see a clean end.
   */
  public static void resetByDefault(SocketChannel socket) throws IOException {
    if (isTcp(socket)) {
      socket.setOption(StandardSocketOptions.SO_LINGER, 0);
    }
  }

  /** A peer whose host has vanished would otherwise keep its place for ever. */
  public static void keepAlive(SocketChannel socket) throws IOException {
    if (isTcp(socket)) {
      socket.setOption(StandardSocketOptions.SO_KEEPALIVE, true);
    }
  }

  /**
   * Whether all but the last few kilobytes have reached the peer's host, or the connection has
   * failed. It shrinks the socket's buffer to the least, so that from now on being writable means
   * just that.
   */
  public static boolean hasDrained(SocketChannel socket) throws IOException {
    return isReady(socket.setOption(StandardSocketOptions.SO_SNDBUF, 1), SelectionKey.OP_WRITE);
  }

  public static void closeCleanly(SocketChannel socket) {
    try (socket) {
      socket.setOption(StandardSocketOptions.SO_LINGER, -1);
    } catch (IOException alreadyGone) {
      // There is nobody left to tell.
    }
  }

  /** A Unix socket has no reset, and is only closed. */
  public static void reset(SocketChannel socket) {
    try {
      socket.close();
    } catch (IOException alreadyGone) {
      // There is nobody left to tell.
    }
  }

  /**
   * Whether a TCP peer has reset the connection, which no read shows after the peer's end of file.
   * Call it before shutting the output down.
   */
  public static boolean wasReset(SocketChannel socket) throws IOException {
    // On a connected socket only an error makes this operation ready.
    return isTcp(socket) && isReady(socket, SelectionKey.OP_CONNECT);
  }

  private static boolean isReady(SocketChannel socket, int operation) throws IOException {
    try (Selector probe = Selector.open()) {
      socket.register(probe, operation);
      return probe.selectNow() > 0;
    }
  }

  private static boolean isTcp(SocketChannel socket) {
    return socket.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY);
  }
}

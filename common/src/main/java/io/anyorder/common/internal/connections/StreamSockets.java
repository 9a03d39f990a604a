package io.anyorder.common.internal.connections;

import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.channel.Channel;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;

/** TCP and Unix sockets as Netty channels, and what the two do differently. */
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

  /** A channel for a NIO loop. */
  public static Channel newChannel(SocketChannel socket) {
    return isTcp(socket) ? new NioSocketChannel(socket) : new NioDomainSocketChannel(socket);
  }

  /**
   * Has the channel read once in each round, and stay open at its peer's end of file, which it
   * signals by a {@link ChannelInputShutdownEvent}. Over TCP, any close but {@link #closeCleanly}
   * then resets the connection, so the peer sees no clean end even if this process is killed.
   */
  public static void configure(Channel channel, int readBytes) {
    channel
        .config()
        .setRecvByteBufAllocator(
            new HalfClosingAllocator(channel, readBytes).maxMessagesPerRead(1));
    if (channel instanceof NioSocketChannel tcp) {
      // Without keepalives, a peer whose host has vanished would keep its place for ever.
      tcp.config().setSoLinger(0).setKeepAlive(true);
    }
  }

  public static void closeCleanly(Channel channel) {
    if (channel.isOpen() && channel instanceof NioSocketChannel tcp) {
      tcp.config().setSoLinger(-1);
    }
    reset(channel);
  }

  /** A Unix socket has no reset, and is only closed. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
  public static void reset(Channel channel) {
    channel.close();
  }

  /**
   * Whether all but the last few kilobytes have reached the peer's host, or the connection has
   * failed. This shrinks the send buffer to its minimum, so that being writable means just that.
   */
  public static boolean hasDrained(SocketChannel socket) throws IOException {
    return isReady(socket.setOption(StandardSocketOptions.SO_SNDBUF, 1), SelectionKey.OP_WRITE);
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

  /** Hides the end of file from Netty, which honours ALLOW_HALF_CLOSURE only for TCP. */
  private static final class HalfClosingAllocator extends DefaultMaxMessagesRecvByteBufAllocator {
    private final Channel channel;
    private final int readBytes;

    HalfClosingAllocator(Channel channel, int readBytes) {
      this.channel = channel;
      this.readBytes = readBytes;
    }

    @Override
    public MaxMessageHandle newHandle() {
      return new MaxMessageHandle() {
        @Override
        public int guess() {
          return readBytes;
        }

        @Override
        public void lastBytesRead(int count) {
          super.lastBytesRead(Math.max(0, count));
          if (count < 0) {
            channel.config().setAutoRead(false);
            channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
          }
        }
      };
    }
  }
}

package io.anyorder.system;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.DatagramChannel;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntPredicate;

/**
 * A link on loopback between one client and a server. It drops packets by their number in each
 * direction, so a slow machine loses the same packets as a fast one.
 */
final class Relay implements AutoCloseable {
  static final IntPredicate NONE = number -> false;

  private final DatagramChannel socket = DatagramChannel.open();
  private final AtomicInteger forward = new AtomicInteger();

  Relay(InetSocketAddress server, IntPredicate dropsForward, IntPredicate dropsBackward)
      throws IOException {
    socket.setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20);
    socket.bind(new InetSocketAddress("127.0.0.1", 0));
    new Thread(() -> run(server, dropsForward, dropsBackward), "relay").start();
  }

  /** Drops the packets from the first number up to, but not including, the second. */
  static IntPredicate outage(int from, int to) {
    return number -> from <= number && number < to;
  }

  String address() {
    return "127.0.0.1:" + socket.socket().getLocalPort();
  }

  /** The client's packets so far, dropped or not. */
  int packets() {
    return forward.get();
  }

  private void run(SocketAddress server, IntPredicate dropsForward, IntPredicate dropsBackward) {
    ByteBuffer packet = ByteBuffer.allocateDirect(1 << 16);
    SocketAddress client = null;
    int backward = 0;
    try {
      while (true) {
        SocketAddress from = socket.receive(packet.clear());
        if (!from.equals(server)) {
          client = from;
          if (!dropsForward.test(forward.getAndIncrement())) {
            socket.send(packet.flip(), server);
          }
        } else if (!dropsBackward.test(backward++)) {
          socket.send(packet.flip(), client);
        }
      }
    } catch (ClosedChannelException expected) {
      // The test is over.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}

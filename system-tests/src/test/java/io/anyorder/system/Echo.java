package io.anyorder.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;

/** The programs at the two ends of a tunnel, to be run inside a {@link Host}. */
final class Echo {
  private static final int PER_SECOND = 50;
  private static final int SIZE = 500;
  private static final long STRAGGLERS_MILLIS = 1500;

  private Echo() {}

  /** The command that runs this with the arguments. */
  static String command(String arguments) {
    return "%s/bin/java -XX:TieredStopAtLevel=1 -cp %s %s %s"
        .formatted(
            System.getProperty("java.home"),
            Path.of("target/test-classes").toAbsolutePath(),
            Echo.class.getName(),
            arguments);
  }

  /**
   * {@code PORT} serves. {@code PORT PROGRAMS COUNT} asks, and prints the right, wrong and repeated
   * answers.
   */
  public static void main(String[] args) throws Exception {
    var address =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
    if (args.length == 1) {
      serve(address);
    } else {
      ask(address, Integer.parseInt(args[1]), Integer.parseInt(args[2]));
    }
  }

  private static void serve(InetSocketAddress address) throws IOException {
    try (DatagramChannel socket = DatagramChannel.open().bind(address)) {
      socket.setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20);
      System.err.println("listening on " + address);
      ByteBuffer datagram = ByteBuffer.allocate(1 << 16);
      for (SocketAddress from; (from = socket.receive(datagram.clear())) != null; ) {
        socket.send(datagram.flip(), from);
      }
    }
  }

  private static void ask(InetSocketAddress address, int programs, int count) throws Exception {
    List<DatagramChannel> sockets = new ArrayList<>();
    for (int program = 0; program < programs; program++) {
      sockets.add(DatagramChannel.open().connect(address));
      sockets.get(program).configureBlocking(false);
    }
    var answered = new BitSet();
    int wrong = 0;
    int repeated = 0;
    ByteBuffer answer = ByteBuffer.allocate(1 << 16);
    for (int round = 0; round < count + STRAGGLERS_MILLIS * PER_SECOND / 1000; round++) {
      for (int program = 0; program < programs; program++) {
        if (round < count) {
          sockets.get(program).write(question(round * programs + program));
        }
        while (sockets.get(program).read(answer.clear()) > 0) {
          int number = answer.flip().getInt(0);
          if (number % programs != program || !answer.equals(question(number))) {
            wrong++;
          } else {
            repeated += answered.get(number) ? 1 : 0;
            answered.set(number);
          }
        }
      }
      Thread.sleep(1000 / PER_SECOND);
    }
    System.out.println(answered.cardinality() + " " + wrong + " " + repeated);
  }

  private static ByteBuffer question(int number) {
    byte[] bytes = new byte[SIZE];
    new SplittableRandom(number).nextBytes(bytes);
    return ByteBuffer.wrap(bytes).putInt(0, number);
  }
}

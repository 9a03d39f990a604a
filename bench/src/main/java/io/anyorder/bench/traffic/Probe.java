package io.anyorder.bench.traffic;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.DatagramChannel;
import java.time.Duration;

/** Both ends of a datagram path in one process, so that one clock times it. Single-use. */
public final class Probe implements AutoCloseable {
  /** Longer than a receiver waits for a gap, so that a late or second copy is seen. */
  private static final Duration LATE_WAIT = Duration.ofMillis(2500);

  /** Traffic begins this long after the daemons have said that they listen. */
  public static final Duration PAUSE = Duration.ofSeconds(1);

  private final DatagramChannel exit = DatagramChannel.open();

  public Probe() throws IOException {
    exit.setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20);
    exit.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0));
  }

  /** Where the path must end, as HOST:PORT. */
  public String address() {
    return "127.0.0.1:" + exit.socket().getLocalPort();
  }

  public Arrivals send(Traffic traffic, InetSocketAddress entrance)
      throws IOException, InterruptedException {
    Arrivals arrivals = new Arrivals(traffic);
    System.gc(); // Now, rather than in the middle of the timing.
    Thread.sleep(PAUSE.toMillis());
    Thread listener = new Thread(() -> listen(arrivals), "probe");
    listener.start();
    try (exit;
        DatagramChannel source = DatagramChannel.open()) {
      Pace pace = new Pace(traffic.perSecond());
      for (int number = 0; number < traffic.count(); number++) {
        ByteBuffer datagram = ByteBuffer.wrap(traffic.datagram(number));
        pace.awaitTurn(number);
        arrivals.depart(number, System.nanoTime());
        source.send(datagram, entrance);
      }
      Thread.sleep(LATE_WAIT.toMillis());
    }
    listener.join();
    return arrivals;
  }

  @Override
  public void close() throws IOException {
    exit.close();
  }

  private void listen(Arrivals arrivals) {
    ByteBuffer datagram = ByteBuffer.allocateDirect(1 << 16);
    try {
      while (exit.receive(datagram.clear()) != null) {
        arrivals.arrive(datagram.flip(), System.nanoTime());
      }
    } catch (ClosedChannelException done) {
      // Closing the socket is how the sender ends the wait.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

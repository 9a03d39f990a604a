package io.anyorder.bench.traffic;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.DatagramChannel;
import java.util.concurrent.atomic.AtomicLong;

/** Sends and counts datagrams, at rates that are too high to check or time each one. */
public final class LoadGenerator implements AutoCloseable {
  private static final int TICKS_PER_SECOND = 2000;
  private static final long LATE_WAIT_MILLIS = 500;

  private final DatagramChannel exit = DatagramChannel.open();
  private final AtomicLong arrived = new AtomicLong();

  public LoadGenerator() throws IOException {
    exit.setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20);
    exit.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0));
    new Thread(this::count, "load-counter").start();
  }

  /** Where the path must end, as HOST:PORT. */
  public String address() {
    return "127.0.0.1:" + exit.socket().getLocalPort();
  }

  /** Returns the share of the traffic that arrived, or 0 if it could not be offered in time. */
  public double send(Traffic traffic, DatagramChannel source)
      throws IOException, InterruptedException {
    ByteBuffer datagram = ByteBuffer.allocateDirect(traffic.size());
    long before = arrived.get();
    long start = System.nanoTime();
    Pace pace = new Pace(TICKS_PER_SECOND);
    for (long number = 0; number < traffic.count(); number++) {
      pace.awaitTurn(number * TICKS_PER_SECOND / traffic.perSecond());
      source.write(datagram.clear());
    }
    boolean wasInTime = (double) (System.nanoTime() - start) < 1.02e9 * traffic.seconds();
    Thread.sleep(LATE_WAIT_MILLIS);
    return wasInTime ? (double) (arrived.get() - before) / traffic.count() : 0;
  }

  @Override
  public void close() throws IOException {
    exit.close();
  }

  private void count() {
    ByteBuffer datagram = ByteBuffer.allocateDirect(1 << 16);
    try {
      while (exit.receive(datagram.clear()) != null) {
        arrived.incrementAndGet();
      }
    } catch (ClosedChannelException done) {
      // Closing the socket is how the counting ends.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

package io.anyorder.tunnel.internal.multipath;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Two connections, the links between them, and virtual time. */
final class Simulation {
  private static final long MILLI = SimulatedLink.MILLI;

  final Random random;
  final List<SimulatedLink> up = new ArrayList<>();
  final List<SimulatedLink> down = new ArrayList<>();
  final End client;
  final End server;
  long now;

  private final Timers timers = new Timers();
  private final Map<Integer, Runnable> arrivals = new HashMap<>();
  private int datagrams;

  Simulation(long seed) {
    random = new Random(seed);
    SharedKey one = SharedKey.generate();
    SharedKey other = SharedKey.generate();
    client = new End(one, other);
    server = new End(other, one);
  }

  Simulation link(double megabits, int queueMillis, int delayMillis, double loss) {
    return link(megabits, queueMillis, delayMillis, loss, false);
  }

  Simulation link(
      double megabits, int queueMillis, int delayMillis, double loss, boolean isStandby) {
    up.add(new SimulatedLink(this, megabits, queueMillis, delayMillis, loss));
    down.add(new SimulatedLink(this, megabits, queueMillis, delayMillis, loss));
    int path = up.size() - 1;
    client.connection.pathReached(path, server.reachedBy(up.get(path)), isStandby);
    server.connection.pathReached(path, client.reachedBy(down.get(path)), isStandby);
    return this;
  }

  void darken(int link, double fromSecond, double toSecond) {
    for (SimulatedLink each : List.of(up.get(link), down.get(link))) {
      at((long) (fromSecond * 1e9), () -> each.isDark = true);
      at((long) (toSecond * 1e9), () -> each.isDark = false);
    }
  }

  CubicFlow upload() {
    return new CubicFlow(this, client::send, server::send);
  }

  /**
   * Sends datagrams at a steady pace until that second. The list gets the delay of each that
   * arrives.
   */
  List<Long> stream(int perSecond, int length, int seconds) {
    List<Long> delays = new ArrayList<>();
    for (long i = 0; i < (long) perSecond * seconds; i++) {
      long time = i * 1_000_000_000 / perSecond;
      at(time, () -> client.send(length, () -> delays.add(now - time)));
    }
    return delays;
  }

  void at(long time, Runnable action) {
    timers.newTimer(unused -> action.run()).fireBy(time);
  }

  void every(int millis, Runnable action) {
    at(
        now + millis * MILLI,
        () -> {
          action.run();
          every(millis, action);
        });
  }

  /** Returns the IP bytes that the client offered to its links meanwhile. */
  long runUntil(double second) {
    long before = up.stream().mapToLong(link -> link.offeredBytes).sum();
    while (timers.deadline() <= second * 1e9) {
      now = Math.max(now, timers.deadline());
      timers.runDue(now);
    }
    return up.stream().mapToLong(link -> link.offeredBytes).sum() - before;
  }

  static double percentileMillis(List<Long> nanos, double share) {
    return nanos.stream().sorted().toList().get((int) (share * (nanos.size() - 1))) / 1e6;
  }

  final class End implements Connection.Listener {
    final Connection connection;
    private final Timers.Timer timer = timers.newTimer(this::transmit);

    End(SharedKey outbound, SharedKey inbound) {
      var settings =
          new Connection.Settings(
              2,
              outbound,
              inbound,
              CipherSuite.CHACHA20,
              new LinkLoss(0.05, 1),
              Double.POSITIVE_INFINITY,
              1_000_000_000,
              1500,
              20 * MILLI,
              -1);
      connection = new Connection(settings, new Counters(), this);
      timer.fireBy(0);
    }

    void send(int length, Runnable onArrival) {
      arrivals.put(++datagrams, onArrival);
      connection.send(datagrams % 7, Unpooled.wrappedBuffer(contents(datagrams, length)), now);
      timer.fireBy(now);
    }

    /** Each datagram must come at most once, and unchanged. */
    @Override
    public void deliver(ByteBuf datagram) {
      int program = datagram.readUnsignedShort();
      int number = datagram.getInt(datagram.readerIndex());
      assertThat(
              program == number % 7
                  && Arrays.equals(
                      ByteBufUtil.getBytes(datagram), contents(number, datagram.readableBytes())))
          .isTrue();
      at(now, requireNonNull(arrivals.remove(number)));
    }

    @Override
    public void dropped(boolean hasExpired) {}

    @Override
    public void split(int length, int largest) {}

    @Override
    public void pathChanged(int path, boolean isUp) {}

    @Override
    public void closed() {}

    private static byte[] contents(int number, int length) {
      byte[] bytes = new byte[length];
      Arrays.fill(bytes, (byte) (number * 31 + length));
      return ByteBuffer.wrap(bytes).putInt(number).array();
    }

    private Route reachedBy(SimulatedLink link) {
      return (packet, length) -> {
        byte[] copy = Arrays.copyOf(packet, length);
        link.carry(
            length,
            () -> {
              connection.handlePacket(copy, length, now);
              timer.fireBy(now);
            });
      };
    }

    /** Real timers are late. */
    private void transmit(long time) {
      connection.transmit(time);
      long deadline = connection.deadline(time);
      timer.fireBy(
          deadline == Timers.NEVER
              ? deadline
              : Math.max(time, deadline) + 1 + random.nextInt(300_000));
    }
  }
}

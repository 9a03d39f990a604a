package io.anyorder.testkit;

import io.anyorder.netty.Codecs;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.netty.channel.ChannelHandler;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/** A simulated network between any number of ends, which share its clock. */
public final class Link {
  /** Decides a datagram's fate: it arrives once for each delay, in milliseconds. */
  public interface Path {
    long[] delays(MockSocket.Sent datagram);
  }

  public static final Path CLEAN = datagram -> new long[] {0};
  public static final Path DOWN = datagram -> new long[0];

  private record Arrival(long time, long serial, MockSocket.Sent datagram) {}

  private final VirtualClock clock = new VirtualClock();
  private final Map<InetSocketAddress, End> ends = new LinkedHashMap<>();
  private final Queue<Arrival> inFlight =
      new PriorityQueue<>(
          Comparator.comparingLong(Arrival::time).thenComparingLong(Arrival::serial));
  private final Map<InetSocketAddress, List<InetSocketAddress>> groups = new HashMap<>();
  private Path path = CLEAN;
  private long serial;

  /** Independent loss, and a delay of {@code delay} plus up to {@code jitter} milliseconds. */
  public static Path lossy(long seed, double loss, int delay, int jitter) {
    Random random = new Random(seed);
    return datagram ->
        random.nextDouble() < loss ? new long[0] : new long[] {delay + random.nextInt(jitter + 1)};
  }

  public void path(Path value) {
    path = value;
  }

  /** From now on, a copy of each datagram for the group takes the path to this member. */
  public void group(InetSocketAddress group, InetSocketAddress member) {
    groups.computeIfAbsent(group, unused -> new ArrayList<>()).add(member);
  }

  /** Replaces any end that had this address. */
  public End add(InetSocketAddress address, ChannelHandler codec) {
    End end = new End(clock, address, codec);
    ends.put(address, end);
    return end;
  }

  public End addSender(SenderSettings settings) {
    return add(End.SENDER, Codecs.of(settings, new ReceiverSettings()));
  }

  public End addReceiver(ReceiverSettings settings) {
    return add(End.RECEIVER, Codecs.of(End.fec(1, 1), settings));
  }

  /** Lets time pass. A closed end leaves the network, and datagrams for it vanish. */
  public void runMillis(long millis) {
    long end = clock.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    for (long next = step(); next == 0 || clock.nanoTime() < end; next = step()) {
      clock.advance(Math.min(next, end - clock.nanoTime()));
    }
  }

  /** Returns the nanoseconds to the next event. */
  private long step() {
    while (!inFlight.isEmpty() && inFlight.element().time() <= clock.nanoTime()) {
      MockSocket.Sent datagram = inFlight.remove().datagram();
      End end = ends.get(datagram.to());
      if (end != null && end.channel.isOpen()) {
        end.receive(datagram.bytes(), datagram.from());
      }
    }
    long next = Long.MAX_VALUE;
    for (End end : ends.values()) {
      next = Math.min(next, end.runDue());
      end.socket.take().forEach(this::launch);
    }
    ends.values().removeIf(end -> !end.channel.isOpen());
    return inFlight.isEmpty() ? next : Math.min(next, inFlight.element().time() - clock.nanoTime());
  }

  private void launch(MockSocket.Sent datagram) {
    if (groups.containsKey(datagram.to())) {
      groups
          .get(datagram.to())
          .forEach(
              member ->
                  launch(
                      new MockSocket.Sent(
                          datagram.bytes(), datagram.from(), member, datagram.time())));
      return;
    }
    for (long delay : path.delays(datagram)) {
      long time = clock.nanoTime() + TimeUnit.MILLISECONDS.toNanos(delay);
      inFlight.add(new Arrival(time, serial++, datagram));
    }
  }
}

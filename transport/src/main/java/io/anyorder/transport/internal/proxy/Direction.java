package io.anyorder.transport.internal.proxy;

import io.netty.channel.EventLoop;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Drives an {@link ImpairedLink} with an event loop's clock and timer, on that loop. */
final class Direction {
  /** Waking for every datagram would cost more than sending it. */
  private static final long SHORTEST_SLEEP_NANOS = 200_000;

  private final List<Outbox> toFlush = new ArrayList<>();
  private final ImpairedLink<Outbox> link;
  private final EventLoop loop;
  private @Nullable Future<?> timer;
  private long timerDeadline = ImpairedLink.NO_DEADLINE;

  Direction(ImpairedLink<Outbox> link, EventLoop loop) {
    this.link = link;
    this.loop = loop;
  }

  ImpairedLink<Outbox> link() {
    return link;
  }

  void offer(byte[] datagram, Outbox destination, long now) {
    destination.expect(link.offer(datagram, destination, now));
  }

  /** Sends all that is due and sets the timer for the rest. */
  void pump() {
    long now = loop.ticker().nanoTime();
    link.poll(now, this::collect);
    toFlush.forEach(Outbox::flush);
    toFlush.clear();
    long deadline = link.nextDeadline();
    if (deadline < timerDeadline) {
      cancelTimer();
      timerDeadline = deadline;
      long sleep = Math.max(deadline - loop.ticker().nanoTime(), SHORTEST_SLEEP_NANOS);
      timer = loop.schedule(this::wake, sleep, TimeUnit.NANOSECONDS);
    }
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel(false);
    }
  }

  private void collect(byte[] datagram, Outbox destination) {
    if (destination.add(datagram)) {
      toFlush.add(destination);
    }
  }

  private void wake() {
    timer = null;
    timerDeadline = ImpairedLink.NO_DEADLINE;
    pump();
  }
}

package io.anyorder.transport.internal.proxy;

import io.anyorder.netty.internal.LoopTimer;
import io.netty.channel.Channel;
import java.util.ArrayList;
import java.util.List;

/** Drives an {@link ImpairedLink} with an event loop's clock and timer, on that loop. */
final class Direction {
  /** Waking for every datagram would cost more than sending it. */
  private static final long SHORTEST_SLEEP_NANOS = 200_000;

  private final List<RecipientQueue> toFlush = new ArrayList<>();
  private final ImpairedLink<RecipientQueue> link;
  private final LoopTimer timer;

  Direction(ImpairedLink<RecipientQueue> link, Channel listener) {
    this.link = link;
    timer =
        new LoopTimer(listener.eventLoop(), this::pump, listener.pipeline()::fireExceptionCaught);
  }

  ImpairedLink<RecipientQueue> link() {
    return link;
  }

  void offer(byte[] datagram, RecipientQueue destination) {
    destination.expect(link.offer(datagram, destination, timer.now()));
  }

  /** Sends all that is due and sets the timer for the rest. */
  void pump() {
    link.poll(timer.now(), this::collect);
    toFlush.forEach(RecipientQueue::flush);
    toFlush.clear();
    timer.fireBy(Math.max(link.nextDeadline(), timer.now() + SHORTEST_SLEEP_NANOS));
  }

  private void collect(byte[] datagram, RecipientQueue destination) {
    if (destination.add(datagram)) {
      toFlush.add(destination);
    }
  }
}

package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Datagrams that wait for a session, or for room on a path. It drops from its head by CoDel (RFC
 * 8289), before anything is coded, so that TCP inside sees the congestion.
 */
public final class DatagramQueue {
  /*
   * The target grows with the round trip and the loss. Each wait for a resent source stalls the
   * flows inside for about a round trip, and the queue has to keep the paths busy meanwhile.
   */
  private static final long MIN_TARGET = TimeUnit.MILLISECONDS.toNanos(18);

  private static final long MAX_TARGET = TimeUnit.MILLISECONDS.toNanos(100);
  private static final double ROUND_TRIPS_PER_LOSS = 25;
  private static final double MAX_ROUND_TRIPS = 1.5;
  private static final int TARGETS_PER_INTERVAL = 12;

  /** The limit once drops have begun, for flows that do not slow down. */
  private static final long MAX_CONGESTED_WAIT = TimeUnit.MILLISECONDS.toNanos(300);

  private static final int MAX_BYTES = 4 << 20;
  private static final int FOOTPRINT = 64;

  /** A copy of what a program sent. */
  @SuppressWarnings("ArrayRecordComponent") // Datagrams are never compared.
  public record Datagram(int program, byte[] bytes, long addedAt) {}

  /** Hears of each datagram that is dropped. */
  public interface Listener {
    /** {@code hasExpired} is false for a drop that only signals congestion. */
    void dropped(boolean hasExpired);
  }

  private final ArrayDeque<Datagram> queue = new ArrayDeque<>();
  private final long maxWait;
  private final Listener listener;
  private long bytes;

  /** When to drop next, or never while the wait is within the target. */
  private long dropAt = Timers.NEVER;

  private long droppedAt;
  private int drops;

  public DatagramQueue(long maxWait, Listener listener) {
    this.maxWait = maxWait;
    this.listener = listener;
  }

  public boolean isEmpty() {
    return queue.isEmpty();
  }

  /** The memory of what waits, which is a little more than its length. */
  long bytes() {
    return bytes;
  }

  public void add(Datagram datagram) {
    queue.add(datagram);
    bytes += FOOTPRINT + datagram.bytes.length;
    dropOverdue(datagram.addedAt);
  }

  public void dropOverdue(long now) {
    while (!queue.isEmpty() && (bytes > MAX_BYTES || queue.element().addedAt < now - maxWait)) {
      remove();
      listener.dropped(true);
    }
  }

  /** While a path is still finding its rate, a wait says nothing of congestion. */
  @Nullable Datagram poll(boolean isRateKnown, long roundTrip, double loss, long now) {
    double roundTrips = Math.min(MAX_ROUND_TRIPS, 0.5 + loss * ROUND_TRIPS_PER_LOSS);
    long target =
        Math.max(MIN_TARGET, Math.min(MAX_TARGET, (long) (roundTrips * (double) roundTrip)));
    long interval = TARGETS_PER_INTERVAL * target;
    dropOverdue(now);
    if (queue.size() <= 1 || !isRateKnown || now - queue.element().addedAt < target) {
      dropAt = Timers.NEVER;
    } else if (dropAt == Timers.NEVER) {
      dropAt = now + interval;
      drops = now - droppedAt < 4 * interval ? Math.max(0, drops - 2) : 0;
    } else if (now >= dropAt) {
      while (drops > 1 && queue.size() > 2 && now - queue.element().addedAt > MAX_CONGESTED_WAIT) {
        remove();
        listener.dropped(false);
      }
      remove();
      listener.dropped(false);
      droppedAt = now;
      dropAt = now + (long) ((double) interval / Math.sqrt(++drops));
    }

    return queue.isEmpty() ? null : remove();
  }

  /** Takes the oldest datagram, without regard to congestion. */
  public Datagram remove() {
    bytes -= FOOTPRINT + queue.element().bytes.length;
    return queue.remove();
  }
}

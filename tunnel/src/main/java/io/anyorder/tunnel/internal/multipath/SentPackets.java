package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * One path's packets in flight: the round trip, and the detection of losses by time, as in RFC
 * 8985.
 */
final class SentPackets {
  private static final long INITIAL_ROUND_TRIP = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long MILLI = TimeUnit.MILLISECONDS.toNanos(1);

  /** Pings on a dead path are not held back by the window, so the oldest are forgotten. */
  private static final int MAX_IN_FLIGHT = 4 * Frames.MAX_SOURCES;

  private static final int MAX_REMEMBERED_LOSSES = 128;

  /**
   * A packet that asked for an acknowledgement.
   *
   * @param wasLimited whether the congestion window was in use when it left
   */
  record Packet(
      long number,
      int length,
      long sentAt,
      List<SourceSymbol> sources,
      boolean isProbe,
      boolean wasLimited) {}

  interface Listener {
    void acknowledged(Packet packet, long now);

    void lost(Packet packet, long now);

    /** A packet that counted as lost has arrived. */
    void found();
  }

  private final Listener listener;
  private final ArrayDeque<Packet> inFlight = new ArrayDeque<>();
  private final ArrayDeque<Packet> lost = new ArrayDeque<>();
  private long bytes;
  private long largestAcknowledged = -1;
  private boolean hasSample;
  private long roundTrip = INITIAL_ROUND_TRIP;
  private long variation = INITIAL_ROUND_TRIP / 2;
  private long latest = INITIAL_ROUND_TRIP;
  private long least = INITIAL_ROUND_TRIP;
  private long reordering = 10 * MILLI;

  /** The most bytes a nanosecond that lately arrived within a round trip. */
  private double capacity;

  private long roundAt;
  private long roundBytes;

  SentPackets(Listener listener) {
    this.listener = listener;
  }

  long bytes() {
    return bytes;
  }

  Collection<Packet> packets() {
    return inFlight;
  }

  /** The smoothed round trip. */
  long roundTrip() {
    return roundTrip;
  }

  /** How long the path needs for what is in flight. Unlike a measured delay, this does not lag. */
  long drainTime() {
    return capacity == 0 ? 0 : (long) ((double) bytes / capacity);
  }

  /** The bytes that the path has lately carried in that time. */
  double bytesIn(long nanos) {
    return capacity * (double) nanos;
  }

  /** The least round trip so far. */
  long leastRoundTrip() {
    return least;
  }

  /** How long an acknowledgement may take on a working path. */
  long timeout() {
    return roundTrip + Math.max(4 * variation, 10 * MILLI) + ReceivedPackets.MAX_ACK_DELAY;
  }

  void add(Packet packet) {
    inFlight.add(packet);
    bytes += packet.length;
    bytes -= inFlight.size() > MAX_IN_FLIGHT ? inFlight.remove().length : 0;
  }

  /**
   * Takes the delays from the newest packet that the acknowledgement settles, if that is its
   * largest.
   */
  void measure(Ack ack, QueueDelay queue, long now) {
    for (Packet packet : inFlight) {
      if (packet.number == ack.largest()) {
        latest = Math.max(MILLI / 10, now - packet.sentAt - ack.delay());
        variation =
            hasSample ? variation + (Math.abs(latest - roundTrip) - variation) / 4 : latest / 2;
        roundTrip = hasSample ? roundTrip + (latest - roundTrip) / 8 : latest;
        least = Math.min(least, latest);
        hasSample = true;
        queue.add(ack.arrivedAt() - (int) (packet.sentAt / 1000), roundTrip, now);
      }
      if (packet.number >= ack.largest()) {
        return;
      }
    }
  }

  void handleAck(Ack ack, long now) {
    largestAcknowledged = Math.max(largestAcknowledged, ack.largest());
    for (Iterator<Packet> each = inFlight.iterator(); each.hasNext(); ) {
      Packet packet = each.next();
      if (packet.number > ack.largest()) {
        break;
      } else if (ack.contains(packet.number)) {
        each.remove();
        bytes -= packet.length;
        roundBytes += packet.length;
        listener.acknowledged(packet, now);
      }
    }
    if (now - roundAt >= Math.max(roundTrip, CongestionWindow.MIN_ROUND_TRIP)) {
      capacity = Math.max(0.98 * capacity, (double) roundBytes / (double) (now - roundAt));
      roundAt = now;
      roundBytes = 0;
    }
    for (Iterator<Packet> each = lost.descendingIterator(); each.hasNext(); ) {
      Packet packet = each.next();
      if (packet.number < ack.largest() - ack.earlier().length()) {
        break;
      } else if (ack.contains(packet.number)) {
        each.remove();
        packet.sources.forEach(SourceSymbol::settle);
        reordering = Math.min(roundTrip, reordering + 2 * MILLI);
        listener.found();
      }
    }
    detectLosses(now);
  }

  /** When the oldest packet that a later one has overtaken counts as lost. */
  long lossDeadline() {
    Packet oldest = inFlight.peek();
    return oldest == null || oldest.number > largestAcknowledged
        ? Timers.NEVER
        : oldest.sentAt + Math.max(latest, roundTrip) + reordering;
  }

  void detectLosses(long now) {
    while (lossDeadline() <= now) {
      Packet packet = inFlight.remove();
      bytes -= packet.length;
      reordering -= (reordering - MILLI) / 64;
      lost.add(packet);
      if (lost.size() > MAX_REMEMBERED_LOSSES) {
        lost.remove();
      }
      listener.lost(packet, now);
    }
  }
}

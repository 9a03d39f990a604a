package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * One path's packets in flight: the round trip, and the detection of losses by time, as in RFC
 * 8985.
 *
 * @param <C> what a packet carries
 */
final class SentPackets<C> {
  /** A third of RFC 9002's, since a first timeout costs only a ping here. */
  static final long INITIAL_ROUND_TRIP = TimeUnit.MILLISECONDS.toNanos(111);

  private static final long MILLI = TimeUnit.MILLISECONDS.toNanos(1);
  private static final int MAX_REMEMBERED_LOSSES = 128;

  /** Only packets that overtake are timed, so jitter may be longer than the round trip seems. */
  private static final long MAX_JITTER = 50 * MILLI;

  /**
   * A packet that asked for an acknowledgement.
   *
   * @param bytesSent all bytes of such packets, up to and including it
   */
  record Packet<C>(
      long number,
      int length,
      long bytesSent,
      long sentAt,
      C contents,
      boolean isProbe,
      Interval interval) {}

  interface Listener<C> {
    /** The newest packet of an acknowledgement arrived at that time, on the receiver's clock. */
    void timed(Packet<C> packet, int arrivedAtMicros, long roundTrip);

    void acknowledged(Packet<C> packet, long now);

    void lost(Packet<C> packet, long now);

    /** A packet that counted as lost has arrived. */
    void found(Packet<C> packet);
  }

  private final Listener<C> listener;

  /** In the order of their numbers. Those of the first that a later one has overtaken. */
  private final ArrayDeque<Packet<C>> overtaken = new ArrayDeque<>();

  private final ArrayDeque<Packet<C>> awaited = new ArrayDeque<>();
  private final ArrayDeque<Packet<C>> lost = new ArrayDeque<>();
  private long bytes;
  private boolean hasSample;
  private long roundTrip = INITIAL_ROUND_TRIP;
  private long variation = INITIAL_ROUND_TRIP / 2;
  private long latest = INITIAL_ROUND_TRIP;
  private long reordering = 10 * MILLI;

  SentPackets(Listener<C> listener) {
    this.listener = listener;
  }

  /** The bytes in flight. */
  long bytes() {
    return bytes;
  }

  int count() {
    return overtaken.size() + awaited.size();
  }

  Stream<Packet<C>> packets() {
    return Stream.concat(overtaken.stream(), awaited.stream());
  }

  /** The smoothed round trip. */
  long roundTrip() {
    return roundTrip;
  }

  /** How long an acknowledgement may take on a working path (RFC 9002, 6.2.1). */
  long timeout() {
    return roundTrip + Math.max(4 * variation, 10 * MILLI) + ReceivedPackets.MAX_ACK_DELAY;
  }

  void add(Packet<C> packet) {
    awaited.add(packet);
    bytes += packet.length;
  }

  void handleAck(Ack ack, long now) {
    for (Iterator<Packet<C>> each = overtaken.iterator(); each.hasNext(); ) {
      Packet<C> packet = each.next();
      if (ack.contains(packet.number)) {
        each.remove();
        acknowledge(packet, now);
      }
    }
    while (!awaited.isEmpty() && awaited.element().number <= ack.largest()) {
      Packet<C> packet = awaited.remove();
      if (packet.number == ack.largest() && ack.delay() != Ack.UNTIMED) {
        measure(Math.max(MILLI / 10, now - packet.sentAt - ack.delay()));
        listener.timed(packet, ack.arrivedAt(), latest);
      }
      if (ack.contains(packet.number)) {
        acknowledge(packet, now);
      } else {
        overtaken.add(packet);
      }
    }
    for (Iterator<Packet<C>> each = lost.descendingIterator(); each.hasNext(); ) {
      Packet<C> packet = each.next();
      if (packet.number < ack.largest() - ack.earlier().length()) {
        break;
      } else if (ack.contains(packet.number)) {
        each.remove();
        reordering = Math.min(Math.max(roundTrip, MAX_JITTER), reordering + 2 * MILLI);
        listener.found(packet);
      }
    }
    detectLosses(now);
  }

  /** When the oldest packet that a later one has overtaken counts as lost. */
  long lossDeadline() {
    return overtaken.isEmpty()
        ? Timers.NEVER
        : overtaken.element().sentAt + Math.max(latest, roundTrip) + reordering;
  }

  void detectLosses(long now) {
    while (lossDeadline() <= now) {
      reordering -= (reordering - MILLI) / 64;
      lost.add(overtaken.element());
      if (lost.size() > MAX_REMEMBERED_LOSSES) {
        lost.remove();
      }
      giveUp(overtaken.remove(), now);
    }
  }

  /** Counts all that is in flight as lost, so that a dead path holds nothing. */
  void giveUpAll(long now) {
    for (ArrayDeque<Packet<C>> packets : List.of(overtaken, awaited)) {
      while (!packets.isEmpty()) {
        giveUp(packets.remove(), now);
      }
    }
  }

  private void giveUp(Packet<C> packet, long now) {
    bytes -= packet.length;
    listener.lost(packet, now);
  }

  private void acknowledge(Packet<C> packet, long now) {
    bytes -= packet.length;
    listener.acknowledged(packet, now);
  }

  /** RFC 9002, 5.3. */
  private void measure(long sample) {
    latest = sample;
    variation = hasSample ? variation + (Math.abs(latest - roundTrip) - variation) / 4 : latest / 2;
    roundTrip = hasSample ? roundTrip + (latest - roundTrip) / 8 : latest;
    hasSample = true;
  }
}

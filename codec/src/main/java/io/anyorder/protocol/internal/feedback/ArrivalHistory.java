package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.ReceivedPackets;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.Arrays;

/** The packets that have lately come from one address, and when to acknowledge them. */
final class ArrivalHistory {
  /** Each packet is named in this many acknowledgements, in case some are lost. */
  private static final int REPEATS = 12;

  private static final int MAX_NAMES = 512;

  private final long[] countAtAck = new long[REPEATS];
  private long[] names = new long[16];
  private long count;
  private long acks;
  private long arrivedAt;
  private long deadline = Timers.NEVER;

  long footprint() {
    return (long) Long.BYTES * (REPEATS + names.length);
  }

  void add(long name, long now) {
    if (count - oldestRepeated() >= names.length && names.length < MAX_NAMES) {
      // With both halves alike, each name is also where the longer ring expects it.
      names = Arrays.copyOf(names, 2 * names.length);
      System.arraycopy(names, 0, names, names.length / 2, names.length / 2);
    }
    names[(int) (count++ % names.length)] = name;
    arrivedAt = now;
    long unacknowledged = count - countAtAck[(int) ((acks + REPEATS - 1) % REPEATS)];
    ackBy(
        unacknowledged >= ReceivedPackets.MAX_UNACKNOWLEDGED
            ? now
            : now + ReceivedPackets.BUSY_ACK_DELAY);
  }

  void ackBy(long time) {
    deadline = Math.min(deadline, time);
  }

  long deadline() {
    return deadline;
  }

  /** What the next acknowledgement says. It then counts as sent. */
  Acknowledgement.Arrivals take(long now) {
    long[] latest = new long[(int) Math.min(names.length, count - oldestRepeated())];
    Arrays.setAll(latest, age -> names[(int) ((count - 1 - age) % names.length)]);
    countAtAck[(int) (acks++ % REPEATS)] = count;
    deadline = Timers.NEVER;
    return new Acknowledgement.Arrivals(
        count, (int) (arrivedAt / 1000), Math.max(0, now - arrivedAt), latest);
  }

  private long oldestRepeated() {
    return countAtAck[(int) (acks % REPEATS)];
  }
}

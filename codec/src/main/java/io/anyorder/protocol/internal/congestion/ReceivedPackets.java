package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;

/** The packets that have come on one path, and when to acknowledge them. */
public final class ReceivedPackets {
  /** A lone packet waits this long for data that its acknowledgement can travel with. */
  static final long MAX_ACK_DELAY = TimeUnit.MILLISECONDS.toNanos(15);

  public static final long BUSY_ACK_DELAY = TimeUnit.MILLISECONDS.toNanos(4);
  public static final int MAX_UNACKNOWLEDGED = 32;

  /** An acknowledgement repeats the packets of one or two such periods, in case others are lost. */
  private static final long PERIOD = TimeUnit.MILLISECONDS.toNanos(50);

  private static final int MIN_BITS = 32;

  /** An older packet is refused, since it could be a replay. */
  private static final int REMEMBERED = 4096;

  private final long[] numbers = new long[REMEMBERED];
  private long largest = -1;
  private long largestAt;
  private long periodAt;
  private long periodStart;
  private long previousPeriodStart;
  private int unacknowledged;
  private long deadline = Timers.NEVER;

  public ReceivedPackets() {
    Arrays.fill(numbers, -1);
  }

  public boolean isNew(long number) {
    return number > largest - REMEMBERED && numbers[(int) (number % REMEMBERED)] != number;
  }

  public void add(long number, boolean asksForAck, long now) {
    numbers[(int) (number % REMEMBERED)] = number;
    if (asksForAck) {
      boolean isLone = ++unacknowledged == 1 && number == largest + 1;
      long delay =
          unacknowledged >= MAX_UNACKNOWLEDGED ? 0 : isLone ? MAX_ACK_DELAY : BUSY_ACK_DELAY;
      deadline = Math.min(deadline, now + delay);
    }
    if (number > largest) {
      largest = number;
      largestAt = now;
    }
  }

  public void ackAt(long now) {
    deadline = Math.min(deadline, now);
  }

  /** When an acknowledgement must leave, or never if none is owed. */
  public long deadline() {
    return deadline;
  }

  public Ack toAck(long knownBelow, long now) {
    if (now - periodAt >= PERIOD) {
      periodAt = now;
      previousPeriodStart = periodStart;
      periodStart = largest;
    }
    BitSet earlier = new BitSet();
    long count =
        Math.min(
            Math.min(Ack.MAX_BITS, largest), Math.max(MIN_BITS, largest - previousPeriodStart));
    for (int bit = 0; bit < count; bit++) {
      earlier.set(bit, !isNew(largest - 1 - bit));
    }
    return new Ack(largest, (int) (largestAt / 1000), now - largestAt, (int) knownBelow, earlier);
  }

  public void acknowledged() {
    unacknowledged = 0;
    deadline = Timers.NEVER;
  }
}

package io.anyorder.bench.scenarios;

import java.util.PriorityQueue;

/** Virtual time, in nanoseconds. */
public final class Clock {
  static final long MILLI = 1_000_000;

  private record Due(long time, long serial, Runnable action) implements Comparable<Due> {
    @Override
    public int compareTo(Due other) {
      return time != other.time
          ? Long.compare(time, other.time)
          : Long.compare(serial, other.serial);
    }
  }

  private final PriorityQueue<Due> due = new PriorityQueue<>();
  private long serial;
  private long now;

  long now() {
    return now;
  }

  void at(long time, Runnable action) {
    due.add(new Due(Math.max(now, time), serial++, action));
  }

  void runUntil(long end) {
    while (!due.isEmpty() && due.element().time <= end) {
      now = due.element().time;
      due.remove().action.run();
    }
    now = end;
  }
}

package io.anyorder.protocol.internal.runtime;

import java.util.Comparator;
import java.util.TreeSet;
import java.util.function.LongConsumer;

/** The timers of a state machine. The caller supplies the time. */
public final class Timers {
  /** The deadline when no timer is armed. */
  public static final long NEVER = Long.MAX_VALUE;

  private final TreeSet<Timer> armed =
      new TreeSet<>(
          Comparator.<Timer>comparingLong(timer -> timer.deadline)
              .thenComparingLong(timer -> timer.serial));
  private long created;
  private long earliest = NEVER;

  /** {@code action} receives the current time. It may run early, so it must check what is due. */
  public Timer newTimer(LongConsumer action) {
    return new Timer(action, created++);
  }

  public long deadline() {
    return earliest;
  }

  public void runDue(long now) {
    while (earliest <= now) {
      Timer timer = armed.first();
      timer.cancel();
      timer.action.accept(now);
    }
  }

  /** A one-shot timer that can be armed again. */
  public final class Timer {
    private final LongConsumer action;
    private final long serial;
    private long deadline = NEVER;

    private Timer(LongConsumer action, long serial) {
      this.action = action;
      this.serial = serial;
    }

    /** Only ever moves the deadline earlier, which keeps this cheap enough to call per packet. */
    public void fireBy(long time) {
      if (time < deadline) {
        cancel();
        deadline = time;
        armed.add(this);
        earliest = Math.min(earliest, time);
      }
    }

    public void cancel() {
      if (deadline != NEVER) {
        armed.remove(this);
        deadline = NEVER;
        earliest = armed.isEmpty() ? NEVER : armed.first().deadline;
      }
    }
  }
}

package io.anyorder.daemon.internal.network;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Follows one path through its readings, and tells the operator what changes. It has no clock. */
final class PathState {
  /** Linux asks for a neighbour once a second, so this lets two requests be answered. */
  static final long RESOLUTION_NANOS = TimeUnit.MILLISECONDS.toNanos(1500);

  /** Whether packets leave. */
  enum Phase {
    /** Not known until the next hop has been asked for. */
    TRYING,
    UP,
    DOWN
  }

  private final Object name;
  private final Notices notices;
  private final Throttle warnings;
  private volatile Phase phase = Phase.TRYING;
  private volatile @Nullable String problem;
  private String mark = "";
  private long tryingSince;
  private long packetsBeforeTrying;

  PathState(Object name, Notices notices, long now) {
    this.name = name;
    this.notices = notices;
    warnings = new Throttle(notices::warn, 10);
    tryingSince = now;
  }

  Phase phase() {
    return phase;
  }

  /** Why packets do not leave, if that is known to be so. */
  @Nullable String problem() {
    return phase == Phase.DOWN ? problem : null;
  }

  /**
   * Takes a reading, and returns whether the packets since the one before may not have left.
   *
   * @param packets all that the socket had taken for this path before the reading
   */
  boolean handle(PathReading reading, long packets, long now) {
    boolean wasReplaced = phase == Phase.UP && !reading.detail().equals(mark);
    switch (reading.status()) {
      case CLEAR -> goUp(reading);
      case UNTRIED -> {
        if (phase == Phase.DOWN || wasReplaced) {
          phase = Phase.TRYING;
          tryingSince = now;
          packetsBeforeTrying = packets;
        } else if (packets > packetsBeforeTrying || now - tryingSince >= RESOLUTION_NANOS) {
          goUp(reading);
        }
      }
      case UNRESOLVED -> {
        if (phase != Phase.TRYING || now - tryingSince >= RESOLUTION_NANOS) {
          goDown(reading);
        }
      }
      case BLOCKED -> goDown(reading);
    }
    return phase == Phase.DOWN || wasReplaced;
  }

  private void goUp(PathReading reading) {
    phase = Phase.UP;
    mark = reading.detail();
    if (problem != null) {
      problem = null;
      notices.say("the way to " + name + " works again");
    }
  }

  private void goDown(PathReading reading) {
    if (!reading.detail().equals(problem)) {
      problem = reading.detail();
      warnings.warn(() -> "nothing can leave for " + name + ": " + reading.detail());
    }
    phase = Phase.DOWN;
  }
}

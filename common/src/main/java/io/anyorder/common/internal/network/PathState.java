package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Problem;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Tracks whether one path is up, and tells the operator of changes. It is handed the time. */
final class PathState {
  /** Linux sends one neighbour request a second, so this allows for two requests. */
  static final long RESOLUTION_NANOS = TimeUnit.MILLISECONDS.toNanos(1500);

  enum Phase {
    /** Unknown until the kernel has tried to resolve the next hop. */
    TRYING,
    UP,
    DOWN
  }

  private final Object name;
  private final Status status;
  private volatile Phase phase = Phase.TRYING;
  private volatile @Nullable String problem;
  private String interfaceToken = "";
  private long tryingSince;
  private long packetsBeforeTrying;

  PathState(Object name, Status status, long now) {
    this.name = name;
    this.status = status;
    tryingSince = now;
  }

  Phase phase() {
    return phase;
  }

  /** Why the path is down, or null if it is not. */
  @Nullable String problem() {
    return phase == Phase.DOWN ? problem : null;
  }

  /**
   * Takes a reading, and returns whether packets may have been lost since the previous one.
   *
   * @param packets the total that the socket had accepted for this path before the reading
   */
  boolean handle(RouteState reading, long packets, long now) {
    boolean wasReplaced = phase == Phase.UP && !reading.detail().equals(interfaceToken);
    switch (reading.status()) {
      case READY -> goUp(reading);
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

  private void goUp(RouteState reading) {
    phase = Phase.UP;
    interfaceToken = reading.detail();
    if (problem != null) {
      problem = null;
      status.info("the path to " + name + " works again");
    }
  }

  private void goDown(RouteState reading) {
    if (!reading.detail().equals(problem)) {
      problem = reading.detail();
      status.warn(
          Problem.NETWORK, "nothing can leave this host for " + name + ": " + reading.detail());
    }
    phase = Phase.DOWN;
  }
}

package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.concurrent.TimeUnit;

/** Decides, from what comes back and from the time, what a sender knows of its way back. */
final class WayBackState {
  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

  /** Longer than a round trip by satellite, and all that a one-way link loses by being asked. */
  private static final long ASKING_TIME = SECOND * 9 / 10;

  /** Enough pings for a link that loses a quarter of the packets each way. */
  private static final long ASKING_INTERVAL = SECOND / 20;

  private static final long MAX_PING_INTERVAL = 10 * SECOND;

  /** A shorter silence is more likely a fade than the end of the way back. */
  private static final long MIN_INTERRUPTION = 2 * SECOND;

  /** Linux refuses once a second at most, and a refusal may be lost. */
  private static final long REFUSAL_MEMORY = SECOND * 7 / 2;

  private final long patience;
  private WayBack state;
  private long since;
  private long heardAt;
  private long refusedAt;
  private boolean hasBeenOpen;

  WayBackState(long patience, boolean insists) {
    this.patience = patience;
    state = insists ? WayBack.OPEN : WayBack.ASKING;
  }

  WayBack state() {
    return state;
  }

  boolean hasBeenOpen() {
    return hasBeenOpen;
  }

  /** Flows begin after a time without any, which counts as no silence. */
  void begin(long now) {
    since = now;
    heardAt = now;
  }

  void heard(long now) {
    heardAt = now;
    hasBeenOpen = true;
    enter(WayBack.OPEN, now);
  }

  /** Every path's host has said that nobody listens. */
  void refused(long now) {
    refusedAt = now;
    enter(state == WayBack.OPEN ? state : WayBack.REFUSED, now);
  }

  void giveUp(long now) {
    enter(WayBack.NONE, now);
  }

  /** When {@link #handleTimeout} is due. {@code isDown} is whether no path is answered. */
  long deadline(boolean isDown) {
    return switch (state) {
      case ASKING -> since + ASKING_TIME;
      case NONE -> Timers.NEVER;
      case OPEN -> isDown ? heardAt + MIN_INTERRUPTION : Timers.NEVER;
      case INTERRUPTED -> since + patience;
      case REFUSED -> refusedAt + REFUSAL_MEMORY;
    };
  }

  void handleTimeout(boolean isDown, long now) {
    if (now >= deadline(isDown)) {
      enter(
          switch (state) {
            case OPEN -> WayBack.INTERRUPTED;
            case REFUSED -> hasBeenOpen ? WayBack.INTERRUPTED : WayBack.ASKING;
            case ASKING, INTERRUPTED, NONE -> WayBack.NONE;
          },
          now);
    }
  }

  /** The time between pings while the paths' own timeouts do not send them. */
  long pingInterval(long now) {
    return switch (state) {
      case ASKING -> ASKING_INTERVAL;
      case NONE -> Math.min(MAX_PING_INTERVAL, Math.max(SECOND / 4, now - since));
      case OPEN, INTERRUPTED, REFUSED -> SECOND;
    };
  }

  private void enter(WayBack next, long now) {
    since = next == state ? since : now;
    state = next;
  }
}

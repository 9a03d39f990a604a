package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.PathChooser;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The paths to one receiver that acknowledges them: which carries the next packet, and when. */
final class AckedPaths {
  /** Data does not mind this much more delay, and a backlog not as much again as it has lasted. */
  private static final long MIN_PATIENCE = TimeUnit.MILLISECONDS.toNanos(200);

  private static final long MAX_PATIENCE = TimeUnit.SECONDS.toNanos(5);

  private static final double STEADY_NANOS = 2e9;

  final SentLog log = new SentLog();
  private final PathChooser<SentLog.Leg> chooser = new PathChooser<>();
  private double steadyRate;
  private long heardAt;
  private long backlogSince = Timers.NEVER;

  /** The paths that carried data when the receiver was last heard. */
  private List<SentLog.Leg> lastInUse = List.of();

  List<SentLog.Leg> legs() {
    return log.legs;
  }

  void add(Path path, int maxLength, double expectedLoss) {
    SentLog.Leg leg = log.addPath(path, maxLength, expectedLoss);
    chooser.add(leg, leg.state);
  }

  /** Call it when a path's state may have changed. */
  void plan(boolean wasHeard, long now) {
    chooser.plan(Math.min(MAX_PATIENCE, MIN_PATIENCE + backlogAge(now)), now);
    if (wasHeard) {
      lastInUse = List.copyOf(chooser.inUse());
      double weight = steadyRate == 0 ? 1 : Math.min(1, (double) (now - heardAt) / STEADY_NANOS);
      steadyRate =
          isRateKnown() ? steadyRate + weight * ((double) rate() - steadyRate) : steadyRate;
      heardAt = now;
    }
  }

  void dataSent(boolean hasBacklog, long now) {
    backlogSince = hasBacklog ? Math.min(backlogSince, now) : Timers.NEVER;
  }

  boolean hasBacklog() {
    return backlogSince != Timers.NEVER;
  }

  /** The path for the next packet, whose pacer may not be ready yet. Null while none has room. */
  SentLog.@Nullable Leg choose(long backlogBytes, long now) {
    SentLog.Leg chosen = chooser.choose(backlogBytes, now);
    if (legs().size() == 1 || backlogAge(now) < MAX_PATIENCE) {
      return chosen;
    }
    // A long backlog does not mind the delay of a path that only has to measure its rate.
    SentLog.Leg other = chooser.unmeasured(now);
    return chosen == null || (other != null && other.state.sendAt(now) < chosen.state.sendAt(now))
        ? other
        : chosen;
  }

  SentLog.Leg quickest() {
    return chooser.inUse().get(0);
  }

  boolean wasInUse(int path) {
    return lastInUse.isEmpty() || lastInUse.contains(legs().get(path));
  }

  boolean isDown() {
    for (SentLog.Leg leg : legs()) {
      if (leg.state.isUp()) {
        return false;
      }
    }
    return true;
  }

  /**
   * A standby takes over only from a path that is failing, and not from one that is merely late.
   */
  boolean hasAlternativeTo(SentLog.Leg silent) {
    return legs().stream()
        .anyMatch(
            other ->
                other.state.isAnswering() && (!other.state.isStandby || silent.state.isFailing()));
  }

  /** Bits a second. */
  long rate() {
    long rate = 0;
    for (SentLog.Leg leg : lastInUse) {
      rate += leg.state.rate();
    }
    return rate;
  }

  /** A rate that no brief rise has inflated, or 0 if the paths have never been full. */
  long steadyRate() {
    return Math.min(rate(), (long) steadyRate);
  }

  boolean isRateKnown() {
    return !lastInUse.isEmpty() && lastInUse.stream().allMatch(leg -> leg.state.isRateKnown());
  }

  /** The longest of the paths in use. */
  long roundTrip() {
    long longest = 0;
    for (SentLog.Leg leg : lastInUse.isEmpty() ? legs() : lastInUse) {
      longest = Math.max(longest, leg.state.roundTrip());
    }
    return longest;
  }

  /** The longest UDP payload that every path is known to carry. Any may have to resend a packet. */
  int packetLength() {
    int length = Integer.MAX_VALUE;
    for (SentLog.Leg leg : legs()) {
      length = Math.min(length, leg.state.mtu().size());
    }
    return length;
  }

  private long backlogAge(long now) {
    return hasBacklog() ? now - backlogSince : 0;
  }
}

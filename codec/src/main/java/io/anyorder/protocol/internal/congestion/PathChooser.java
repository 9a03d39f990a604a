package io.anyorder.protocol.internal.congestion;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the path for each packet.
 *
 * <p>Data that is delivered in order is as late as its slowest path. So a slower path is used only
 * if the rate that it adds is worth more than the delay: the set in use has the most rate for each
 * unit of delay, which is Kleinrock's "power". Within that set, a packet takes the quickest path
 * that can send it.
 *
 * @param <P> the caller's path
 */
public final class PathChooser<P> {
  /** The present choice counts for this much more, so that the choice does not flap. */
  private static final double HYSTERESIS = 1.1;

  /** A backlog that clears this soon waits for the quickest path, whose pacer sends in batches. */
  private static final double MIN_BACKLOG_SECONDS = 0.004;

  /** How often a path that is not in use measures its rate, while more would be welcome. */
  private static final long MEASURING_INTERVAL = TimeUnit.MINUTES.toNanos(5);

  private final class Candidate {
    final P path;
    final AckedPath<?> state;
    private long delay;
    private long usedAt;

    Candidate(P path, AckedPath<?> state) {
      this.path = path;
      this.state = state;
    }
  }

  private final List<Candidate> all = new ArrayList<>();
  private final List<Candidate> eligible = new ArrayList<>();
  private final List<P> inUse = new ArrayList<>();

  public void add(P path, AckedPath<?> state) {
    all.add(new Candidate(path, state));
  }

  /**
   * Decides which paths carry data, until the next call.
   *
   * @param patience the delay that the data has anyway, or does not mind
   */
  public void plan(long patience, long now) {
    int best = Integer.MAX_VALUE;
    for (Candidate each : all) {
      best = Math.min(best, rank(each.state));
    }
    eligible.clear();
    for (Candidate each : all) {
      each.delay = each.state.expectedDelay();
      if (rank(each.state) == best) {
        eligible.add(each);
      }
    }
    eligible.sort((one, other) -> Long.compare(one.delay, other.delay));
    int count = mostPowerful(patience);
    inUse.clear();
    for (Candidate each : eligible.subList(0, count)) {
      each.usedAt = now;
      inUse.add(each.path);
    }
  }

  /** The paths that carry data, the quickest first. */
  public List<P> inUse() {
    return inUse;
  }

  /** The path for the next packet, whose pacer may not be ready yet. Null while none has room. */
  public @Nullable P choose(long backlogBytes, long now) {
    Candidate chosen = null;
    for (int i = 0; i < inUse.size(); i++) {
      Candidate each = eligible.get(i);
      if (each.state.hasRoom()) {
        chosen =
            chosen == null || each.state.sendAt(now) < chosen.state.sendAt(now) ? each : chosen;
        double clearsIn = (double) (Byte.SIZE * backlogBytes) / (double) each.state.rate();
        if (clearsIn < MIN_BACKLOG_SECONDS || each.state.sendAt(now) <= now) {
          break;
        }
      }
    }
    return chosen == null ? null : chosen.path;
  }

  /**
   * A path that is not in use, and needs padding to find out whether its rate would change that.
   * Ask only while the paths in use cannot keep up.
   */
  public @Nullable P unmeasured(long now) {
    for (Candidate each : eligible.subList(inUse.size(), eligible.size())) {
      if (each.state.isRateKnown() && now - each.usedAt > MEASURING_INTERVAL) {
        each.state.restart();
      }
      if (!each.state.isRateKnown() && each.state.hasRoom()) {
        each.usedAt = now;
        return each.path;
      }
    }
    return null;
  }

  /** How many of the quickest paths give the most power. */
  private int mostPowerful(long patience) {
    int count = 0;
    double total = 0;
    double most = 0;
    for (int i = 0; i < eligible.size(); i++) {
      Candidate each = eligible.get(i);
      double goodput = each.state.goodput();
      // A path that is still finding its rate may be as good as those before it.
      total += each.state.isRateKnown() ? goodput : Math.max(goodput, total);
      double power =
          total / (double) (each.delay + patience) * (i + 1 == inUse.size() ? HYSTERESIS : 1);
      if (power >= most) {
        most = power;
        count = i + 1;
      }
    }
    return count;
  }

  /** A standby comes after a path that is merely late, and before one that is failing. */
  private static int rank(AckedPath<?> path) {
    return (path.isFailing() ? (path.isUp() ? 4 : 8) : 0)
        + (path.isStandby ? 2 : 0)
        + (path.isAnswering() ? 0 : 1);
  }
}

package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.process.Failure;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.fec.Planner;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds a block that meets the options, or fails with a line that says what to change. */
final class PlanSearch {
  /** A bound that is met exactly must not be missed by rounding. */
  private static final double TOLERANCE = 1 + 1e-12;

  private final Planner planner;
  private final double packetSeconds;
  private final double maxOverhead;

  PlanSearch(Planner planner, double packetSeconds, double maxOverhead) {
    this.planner = planner;
    this.packetSeconds = packetSeconds;
    this.maxOverhead = maxOverhead;
  }

  Plan withData(int data) {
    int most = planner.maxData(Math.min(data, Planner.MAX_PACKETS));
    if (most < data) {
      throw Failure.failed(
          "%d data packets and their parity do not fit a block of %d; take --data %d or less"
              .formatted(data, Planner.MAX_PACKETS, most));
    }
    Plan plan = planFor(data);
    if (!isWithinOverhead(plan)) {
      throw tooMuchParity(plan, "--data " + shortestWithinOverhead().data());
    }
    return plan;
  }

  /** The longest block that is sent in this time. */
  Plan within(Duration latency) {
    double seconds = (latency.getSeconds() + latency.getNano() / 1e9) * TOLERANCE;
    int most = planner.maxData((int) Math.min(Planner.MAX_PACKETS, seconds / packetSeconds));
    List<Plan> fitting = upTo(most).filter(plan -> plan.seconds() <= seconds).toList();
    if (fitting.isEmpty()) {
      throw Failure.failed(
          "the shortest block, 1+%d, takes too long at this rate; allow --latency %s, or raise --rate"
              .formatted(planFor(1).parity(), shortestWithinOverhead().latencyText()));
    }
    // Overhead falls in a sawtooth, so a block a little shorter may be the one under the cap.
    return fitting.stream()
        .filter(this::isWithinOverhead)
        .max(Comparator.comparingInt(Plan::data))
        .orElseThrow(
            () ->
                tooMuchParity(
                    fitting.get(fitting.size() - 1),
                    "--latency " + shortestWithinOverhead().latencyText()));
  }

  /** A block of about this length, unless that exceeds the maximum overhead. */
  Plan preferring(int data) {
    Plan plan = planFor(planner.maxData(data));
    return isWithinOverhead(plan) ? plan : shortestWithinOverhead();
  }

  private Plan shortestWithinOverhead() {
    int most = planner.maxData(Planner.MAX_PACKETS);
    return upTo(most)
        .filter(this::isWithinOverhead)
        .findFirst()
        .orElseThrow(() -> overheadUnreachable(most));
  }

  private Failure overheadUnreachable(int most) {
    Plan best = upTo(most).min(Comparator.comparingDouble(Plan::overhead)).orElseThrow();
    String cause =
        maxOverhead <= planner.leastOverhead()
            ? "every code needs over "
                + Figures.percent(planner.leastOverhead(), 1)
                + " on this link"
            : "no block of up to " + Planner.MAX_PACKETS + " packets meets the risk with less";
    return Failure.failed(
        "the cap on overhead cannot be met: %s; the least is --max-overhead %s, with --data %d"
            .formatted(cause, best.overheadText(), best.data()));
  }

  private static Failure tooMuchParity(Plan plan, String longer) {
    return Failure.failed(
        "a block of %d+%d is over the cap on overhead; allow %s, or --max-overhead %s"
            .formatted(plan.data(), plan.parity(), longer, plan.overheadText()));
  }

  private boolean isWithinOverhead(Plan plan) {
    return plan.overhead() <= maxOverhead * TOLERANCE;
  }

  private Stream<Plan> upTo(int data) {
    return IntStream.rangeClosed(1, data).mapToObj(this::planFor);
  }

  private Plan planFor(int data) {
    int parity = planner.parityFor(data);
    return new Plan(data, parity, (data + parity) * packetSeconds);
  }
}

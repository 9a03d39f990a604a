package io.anyorder.cli.internal;

import io.anyorder.fec.Planner;
import io.anyorder.fec.internal.LossModel;
import io.anyorder.protocol.internal.SenderSettings;
import io.anyorder.transport.internal.daemon.Text;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints what the {@link Planner} makes of a link. */
@Command(name = "plan", description = "Work out the parity that a link needs.")
final class PlanCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--loss",
      paramLabel = "P",
      required = true,
      converter = Converters.Probability.class,
      description = "The share of packets that the link loses.")
  private double loss;

  @Option(
      names = "--burst",
      paramLabel = "PACKETS",
      description = "The mean length of a run of losses (default: 1, independent losses).")
  private double burst = 1;

  @Option(
      names = "--risk",
      paramLabel = "P",
      converter = Converters.Probability.class,
      description = "The accepted chance of losing a block (default: 1e-9).")
  private double risk = SenderSettings.DEFAULT_RISK;

  @Option(
      names = "--data",
      paramLabel = "K",
      description = "The data packets of a block (default: as when sending a file).")
  private @Nullable Integer data;

  @Option(
      names = "--rate",
      paramLabel = "BITS",
      converter = Converters.Rate.class,
      description = "Bits a second on the wire, parity included (default: 100M).")
  private @Nullable Long rate;

  @Option(
      names = "--latency",
      paramLabel = "DURATION",
      description = "Take the longest block that is sent in this time.")
  private @Nullable Duration latency;

  @Option(
      names = "--max-overhead",
      paramLabel = "P",
      converter = Converters.Overhead.class,
      description = "The most parity, as a share of the data.")
  private double maxOverhead = Double.POSITIVE_INFINITY;

  @Option(
      names = "--mtu",
      paramLabel = "BYTES",
      description = "The longest IP packet that the path carries (default: 1280).")
  private int mtu = 1280;

  @Option(names = "--json", description = "Print the plan as one JSON object.")
  private boolean json;

  @Override
  public Integer call() {
    if (data != null && latency != null) {
      throw Failure.wrongCall("choose one length of block: --data or --latency");
    } else if (data != null && data < 1) {
      throw Failure.wrongCall("--data must be at least 1");
    }
    SenderSettings sender = new SenderSettings().mtu(mtu);
    Optional.ofNullable(rate).ifPresent(sender::rate);
    Planner planner = planner();
    var search = new PlanSearch(planner, (double) Byte.SIZE * mtu / sender.rate(), maxOverhead);
    Plan plan =
        data != null
            ? search.withData(data)
            : latency != null ? search.within(latency) : search.preferring(sender.bulkBlock());
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(asJson(planner, plan));
    } else {
      describe(planner, plan, sender.rate()).forEach(out::println);
      out.println();
      PlanChart.draw(planner, plan).forEach(out::println);
    }
    return 0;
  }

  /** A link that cannot exist is a wrong call, but one that is too bad for any block is not. */
  private Planner planner() {
    if (new LossModel(loss, burst).parityFor(1, risk, Planner.MAX_PACKETS - 1) < 0) {
      throw Failure.failed(
          "no block of up to %d packets reaches that risk on this link; accept a higher --risk"
              .formatted(Planner.MAX_PACKETS));
    }
    return Planner.of(loss, burst, risk);
  }

  private static List<String> describe(Planner planner, Plan plan, long bitsPerSecond) {
    return List.of(
        "data      " + Text.count(plan.data(), "packet"),
        "parity    " + Text.count(plan.parity(), "packet"),
        "overhead  " + Text.percent(plan.overhead(), 1),
        "limit     "
            + Text.percent(planner.leastOverhead(), 1)
            + ", the least for any code on this link",
        String.format(
            Locale.ROOT,
            "latency   %s to send a block at %,d bit/s",
            plan.latencyText(),
            bitsPerSecond),
        String.format(
            Locale.ROOT,
            "risk      %.1e of losing a block",
            planner.riskOf(plan.data(), plan.parity())));
  }

  private static String asJson(Planner planner, Plan plan) {
    return new StringJoiner(", ", "{", "}")
        .add("\"data\": " + plan.data())
        .add("\"parity\": " + plan.parity())
        .add("\"overhead\": " + plan.overhead())
        .add("\"least_overhead\": " + planner.leastOverhead())
        .add("\"latency_seconds\": " + plan.seconds())
        .add("\"risk\": " + planner.riskOf(plan.data(), plan.parity()))
        .toString();
  }
}

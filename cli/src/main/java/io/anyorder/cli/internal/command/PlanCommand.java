package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.cli.internal.options.Invocation;
import io.anyorder.cli.internal.options.LinkOptions;
import io.anyorder.cli.internal.process.Failure;
import io.anyorder.cli.internal.values.Converters;
import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.fec.Planner;
import io.anyorder.fec.internal.LossModel;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** Prints what the {@link Planner} makes of a link. */
@Command(name = "plan", description = "Work out the parity that a link needs.")
public final class PlanCommand implements Callable<Integer> {

  @ParentCommand private Invocation invocation;
  @Spec private CommandSpec spec;

  @Option(
      names = "--loss",
      paramLabel = "P",
      required = true,
      converter = Converters.Probability.class,
      description = "The share of packets that the link loses.")
  private double loss;

  @Mixin private LinkOptions link;

  @Option(
      names = "--data",
      paramLabel = "K",
      description = "The data packets of a block (default: as when sending a file).")
  private @Nullable Integer data;

  @Option(
      names = "--latency",
      paramLabel = "DURATION",
      description = "Take the longest block that is sent in this time.")
  private @Nullable Duration latency;

  @Option(names = "--json", description = "Print the plan as one JSON object.")
  private boolean json;

  @Override
  public Integer call() {
    if (data != null && latency != null) {
      throw InvalidSettingException.conflict(
          "data", "latency", "choose one length of block: {data} or {latency}");
    } else if (data != null && data < 1) {
      throw InvalidSettingException.of("data", "{data} must be at least 1");
    }
    LinkSettings sender = link.toSettings();
    Planner planner = planner();
    Plan plan = choose(planner, sender);
    boolean isSendersChoice = plan.data() == planner.maxData(FlowPlan.bulkBlock(sender));
    Coding coding =
        Coding.of(
            isSendersChoice
                ? Redundancy.planned(loss, link.burst(), risk())
                : Redundancy.fixed(plan.data(), plan.parity()));
    FlowSettings flow =
        FlowSettings.of(Content.FILES, coding).withOutage(link.outage().orElse(null));
    Optional<OutageCosts> outage =
        Optional.ofNullable(flow.outage())
            .filter(time -> !time.isZero())
            .map(time -> OutageCosts.of(time, FlowPlan.outageLink(sender, coding)));
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(asJson(planner, plan, outage));
      return 0;
    }
    describe(planner, plan, sender.rate()).forEach(out::println);
    out.println();
    PlanChart.draw(planner, plan).forEach(out::println);
    out.println();
    outage.ifPresent(costs -> out.println(String.join("\n", costs.describe()) + "\n"));
    out.println("To send with this plan:");
    out.println("  " + sendLine(plan, isSendersChoice));
    return 0;
  }

  private Plan choose(Planner planner, LinkSettings sender) {
    try {
      return search(planner, sender, link.maxOverhead().orElse(Double.POSITIVE_INFINITY));
    } catch (Failure refusal) {
      if (!invocation.settings().capGivesWayTo("loss", "burst", "risk", "data", "latency")) {
        throw refusal;
      }
      return search(planner, sender, Double.POSITIVE_INFINITY);
    }
  }

  private Plan search(Planner planner, LinkSettings sender, double cap) {
    var search = new PlanSearch(planner, (double) Byte.SIZE * sender.mtu() / sender.rate(), cap);
    return data != null
        ? search.withData(data)
        : latency != null ? search.within(latency) : search.preferring(FlowPlan.bulkBlock(sender));
  }

  /** Names the link where send would choose this block itself, so that short ones cost less. */
  private String sendLine(Plan plan, boolean isSendersChoice) {
    var line = new StringJoiner(" ").add("anyorder send --to HOST:PORT --key KEY");
    if (isSendersChoice) {
      line.add("--loss " + plain(loss, 2) + "%");
      if (link.burst() != 1) {
        line.add("--burst " + plain(link.burst(), 0));
      }
      if (risk() != Coding.DEFAULT_RISK) {
        line.add(
            "--risk "
                + BigDecimal.valueOf(risk()).stripTrailingZeros().toString().replace('E', 'e'));
      }
    } else {
      line.add("--fec " + plan.data() + "+" + plan.parity());
    }
    LinkSettings sender = link.toSettings();
    if (link.hasRate()) {
      long rate = sender.rate();
      line.add(
          "--rate "
              + (rate % 1_000_000 == 0
                  ? plain((double) rate, -6) + "M"
                  : plain((double) rate, -3) + "k"));
    }
    if (sender.mtu() != LinkSettings.DEFAULT.mtu()) {
      line.add("--mtu " + sender.mtu());
    }
    link.outage()
        .ifPresent(time -> line.add("--outage " + plain((double) time.toNanos(), -9) + "s"));
    return line.add("FILE").toString();
  }

  private double risk() {
    return link.riskOr(Coding.DEFAULT_RISK);
  }

  private static String plain(double value, int powerOfTen) {
    return Quantity.plain(BigDecimal.valueOf(value).scaleByPowerOfTen(powerOfTen));
  }

  /** A link that cannot exist is a usage error, but one that is too bad for any block is not. */
  private Planner planner() {
    if (new LossModel(loss, link.burst()).parityFor(1, risk(), Planner.MAX_PACKETS - 1) < 0) {
      throw Failure.failed(
          "no block of up to %d packets reaches that risk on this link; accept a higher --risk"
              .formatted(Planner.MAX_PACKETS));
    }
    return Planner.of(loss, link.burst(), risk());
  }

  private static List<String> describe(Planner planner, Plan plan, long bitsPerSecond) {
    return List.of(
        "data      " + Figures.count(plan.data(), "packet"),
        "parity    " + Figures.count(plan.parity(), "packet"),
        "overhead  " + Figures.percent(plan.overhead(), 1),
        "limit     "
            + Figures.percent(planner.leastOverhead(), 1)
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

  private static String asJson(Planner planner, Plan plan, Optional<OutageCosts> outage) {
    Map<String, Object> fields =
        Json.object(
            "data",
            plan.data(),
            "parity",
            plan.parity(),
            "overhead",
            plan.overhead(),
            "least_overhead",
            planner.leastOverhead(),
            "latency_seconds",
            plan.seconds(),
            "risk",
            planner.riskOf(plan.data(), plan.parity()));
    outage.ifPresent(costs -> fields.put("outage", costs.toJson()));
    return Json.spaced(fields);
  }
}

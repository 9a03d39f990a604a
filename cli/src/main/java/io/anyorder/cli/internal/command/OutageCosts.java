package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.outage.OutagePlan;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** What outage parity adds to a plan, for files and for all other input. */
record OutageCosts(Column files, Column other) {
  /** {@code overhead} is all parity as a share of the data, in a long flow. */
  record Column(OutagePlan.Cost cost, double overhead) {}

  static OutageCosts of(Duration outage, OutagePlan.Link link) {
    return new OutageCosts(column(outage, true, link), column(outage, false, link));
  }

  private static Column column(Duration outage, boolean isFiles, OutagePlan.Link link) {
    OutagePlan plan = OutagePlan.forOutage(outage.toNanos(), isFiles, link);
    double inner = (double) link.redundancy().parityFor(plan.blockData()) / plan.blockData();
    return new Column(plan.cost(link), (1 + inner) * (1 + plan.cost(link).overhead()) - 1);
  }

  List<String> describe() {
    return List.of(
        row("with the outage", "files", "other input"),
        row("overhead in all", column -> Figures.percent(column.overhead, 1)),
        row("and once, at most", column -> Figures.bytes(column.cost.groupBytes())),
        row(
            "delivery may wait",
            column ->
                Figures.duration(Duration.ofMillis((long) (column.cost.waitSeconds() * 1e3)))),
        row("receiver's --memory", "any", Figures.bytes(memoryFor(other))),
        "Two outages must be as far apart as delivery may wait.");
  }

  Map<String, Object> toJson() {
    return Json.object("files", toJson(files, 0), "other", toJson(other, memoryFor(other)));
  }

  /** The codec keeps up to half of its share, and the daemon's queues take over a third of all. */
  private static long memoryFor(Column column) {
    return (long) (3.2 * column.cost.receiverBytes());
  }

  private static Map<String, Object> toJson(Column column, long memory) {
    return Json.object(
        "overhead",
        column.overhead,
        "once_bytes",
        column.cost.groupBytes(),
        "wait_seconds",
        column.cost.waitSeconds(),
        "memory_bytes",
        memory);
  }

  private String row(String label, Function<Column, String> value) {
    return row(label, value.apply(files), value.apply(other));
  }

  private static String row(String label, String first, String second) {
    return "%-21s%-14s%s".formatted(label, first, second);
  }
}

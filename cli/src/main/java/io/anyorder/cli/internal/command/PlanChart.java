package io.anyorder.cli.internal.command;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.fec.Planner;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Draws the risk of a block against its overhead, around the parity that was planned. */
final class PlanChart {
  private static final int ROWS_BEFORE = 5;
  private static final int ROWS_AFTER = 2;
  private static final int MAX_BAR = 30;

  private PlanChart() {}

  static List<String> draw(Planner planner, Plan plan) {
    // The rows start near the link's limit, where about half of all blocks fail.
    double margin = plan.parity() - plan.data() * planner.leastOverhead();
    int step = (int) Math.max(1, Math.round(margin / ROWS_BEFORE));
    List<String> lines = new ArrayList<>();
    lines.add("parity  overhead      risk  (each # divides it by 10)");
    for (int row = -ROWS_BEFORE; row <= ROWS_AFTER; row++) {
      int parity = plan.parity() + row * step;
      if (parity >= 0 && plan.data() + parity <= Planner.MAX_PACKETS) {
        double risk = planner.riskOf(plan.data(), parity);
        int bar = (int) Math.max(0, Math.min(MAX_BAR, -Math.log10(risk)));
        lines.add(
            String.format(
                    Locale.ROOT,
                    "%6d  %8s  %8.1e  %s%s",
                    parity,
                    Figures.percent(parity, plan.data()),
                    risk,
                    "#".repeat(bar),
                    row == 0 ? " <- this plan" : "")
                .stripTrailing());
      }
    }
    return lines;
  }
}

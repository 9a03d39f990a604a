package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.scenarios.Load;
import io.anyorder.bench.scenarios.Rule;
import io.anyorder.bench.scenarios.Scenarios;
import io.anyorder.protocol.internal.congestion.Constant;
import io.anyorder.protocol.internal.congestion.Tuning;

/** Shows that the congestion control does not depend on the exact value of any constant. */
final class Sensitivity extends Run {
  Sensitivity() {
    super(
        "sensitivity",
        "the change in each median of those scenarios, when one constant moves by a quarter",
        "first=1000 count=500 megabits=10");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) {
    Scenarios usual = run(parameters, Tuning.USUAL);
    for (Constant constant : Constant.values()) {
      Scenarios lower = run(parameters, Tuning.USUAL.scaling(constant, 0.75));
      Scenarios higher = run(parameters, Tuning.USUAL.scaling(constant, 1.25));
      for (Rule rule : Rule.values()) {
        double median = usual.median(rule);
        double change =
            Math.max(Math.abs(lower.median(rule) - median), Math.abs(higher.median(rule) - median));
        figures.below(constant + ": " + rule, 100 * change / median, 10, "%");
      }
    }
  }

  private static Scenarios run(Parameters parameters, Tuning tuning) {
    return new Scenarios(
        parameters.number("first"),
        parameters.number("count"),
        1e6 * parameters.number("megabits"),
        Load.controller(tuning));
  }
}

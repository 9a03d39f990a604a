package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.scenarios.Rule;
import io.anyorder.bench.scenarios.Scenarios;
import io.anyorder.protocol.internal.congestion.Constant;
import io.anyorder.protocol.internal.congestion.Tuning;
import java.util.Comparator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** Shows that the congestion control does not depend on the exact value of any constant. */
final class Sensitivity extends Run {
  private record Change(Rule rule, double share) {}

  Sensitivity() {
    super(
        "sensitivity",
        "the largest change in a median of those scenarios, when one constant moves by a quarter",
        "first=1000 count=500 megabits=10");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) {
    Scenarios usual = run(parameters, Tuning.USUAL);
    for (Constant constant : Constant.values()) {
      Change largest =
          DoubleStream.of(0.75, 1.25)
              .mapToObj(factor -> run(parameters, Tuning.USUAL.scaling(constant, factor)))
              .flatMap(
                  moved ->
                      Stream.of(Rule.values())
                          .map(
                              rule ->
                                  new Change(
                                      rule, Math.abs(moved.median(rule) / usual.median(rule) - 1))))
              .max(Comparator.comparingDouble(Change::share))
              .orElseThrow();
      figures.below(constant + ": " + largest.rule, 100 * largest.share, 10, "%");
    }
  }

  private static Scenarios run(Parameters parameters, Tuning tuning) {
    return new Scenarios(
        parameters.number("first"),
        parameters.number("count"),
        1e6 * parameters.number("megabits"),
        tuning);
  }
}

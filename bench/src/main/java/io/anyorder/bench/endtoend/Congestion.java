package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.scenarios.Load;
import io.anyorder.bench.scenarios.Rule;
import io.anyorder.bench.scenarios.Scenarios;
import io.anyorder.protocol.internal.congestion.Tuning;

/** Holds the congestion control against its rules, on links that nobody chose. */
final class Congestion extends Run {
  Congestion() {
    super(
        "congestion",
        "the congestion control in seeded scenarios, in virtual time",
        "first=1000 count=500 megabits=500 load=controller");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) {
    var scenarios =
        new Scenarios(
            parameters.number("first"),
            parameters.number("count"),
            1e6 * parameters.number("megabits"),
            parameters.text("load").equals("file") ? Load.file() : Load.controller(Tuning.USUAL));
    for (Rule rule : Rule.values()) {
      figures.note(rule + ": scenarios", scenarios.scores(rule).size(), "");
      figures.atLeast(rule + ": median", scenarios.median(rule), rule.leastMedian, "");
      figures.atLeast(
          rule + ": worst twentieth", scenarios.worstTwentieth(rule), rule.leastOfMost, "");
      figures.note(
          rule + ": worst, at seed " + scenarios.scores(rule).get(0).seed(),
          scenarios.scores(rule).get(0).value(),
          "");
    }
  }
}

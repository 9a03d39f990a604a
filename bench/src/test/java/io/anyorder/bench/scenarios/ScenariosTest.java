package io.anyorder.bench.scenarios;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.congestion.Tuning;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The slower links of {@code bench/run congestion}, which take little time to simulate. */
class ScenariosTest {
  private static final Scenarios SCENARIOS =
      new Scenarios(0, 200, 5e6, Load.controller(Tuning.USUAL));
  private static final Scenarios FILES = new Scenarios(0, 60, 2e6, Load.file());

  @ParameterizedTest
  @EnumSource
  void theMedianScenarioKeepsEachRule(Rule rule) {
    assertThat(SCENARIOS.median(rule)).isGreaterThanOrEqualTo(rule.leastMedian);
  }

  @ParameterizedTest
  @EnumSource
  void soDoesTheMedianTransferOfAFile(Rule rule) {
    assertThat(FILES.median(rule)).isGreaterThanOrEqualTo(rule.leastMedian);
  }

  @Test
  void aFlowBesideUsBehindAPolicerGetsAFifthOfTheLink() {
    var link = new Scenario.Link(10e6, 10e6, 30 * Clock.MILLI, 0, 0, 1, 0, Scenario.Rival.CUBIC);
    for (int seed = 1; seed <= 4; seed++) {
      var scenario = new Scenario(seed, List.of(link));
      Trial trial = Trial.of(scenario, scenario.links(), Load.controller(Tuning.USUAL), false);
      assertThat(trial.rivalRate()).isGreaterThan(2e6);
    }
  }

  /** Too few of these scenarios have a rival to tell the worst twentieth of those. */
  @ParameterizedTest
  @EnumSource(names = {"CAPACITY_USED", "AGAINST_BEST_LINK", "QUEUE_MARGIN", "ADMITTED"})
  void nearlyAllScenariosKeepIt(Rule rule) {
    assertThat(SCENARIOS.worstTwentieth(rule)).isGreaterThanOrEqualTo(rule.leastOfMost);
  }
}

package io.anyorder.bench.scenarios;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.congestion.Tuning;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The slower links of {@code bench/run congestion}, which take little time to simulate. */
class ScenariosTest {
  private static final Scenarios SCENARIOS = new Scenarios(0, 200, 5e6, Tuning.USUAL);

  @ParameterizedTest
  @EnumSource
  void theMedianScenarioKeepsEachRule(Rule rule) {
    assertThat(SCENARIOS.median(rule)).isGreaterThanOrEqualTo(rule.leastMedian);
  }

  /** Too few of these scenarios have a rival to tell the worst twentieth of those. */
  @ParameterizedTest
  @EnumSource(names = {"CAPACITY_USED", "AGAINST_BEST_LINK", "QUEUE_MARGIN", "ADMITTED"})
  void nearlyAllScenariosKeepIt(Rule rule) {
    assertThat(SCENARIOS.worstTwentieth(rule)).isGreaterThanOrEqualTo(rule.leastOfMost);
  }
}

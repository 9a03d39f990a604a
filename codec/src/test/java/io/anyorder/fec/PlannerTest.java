package io.anyorder.fec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

class PlannerTest {
  @ParameterizedTest
  @CsvFileSource(resources = "internal/plans.csv", numLinesToSkip = 1)
  void givesTheKnownPlans(int k, double loss, double burst, double risk, int m) {
    Planner planner = Planner.of(loss, burst, risk);
    assertThat(planner.parityFor(k)).isEqualTo(m);
    assertThat(planner.riskOf(k, m - 1)).isGreaterThan(risk);
    assertThat(planner.leastOverhead()).isLessThan((double) m / k);
  }

  @Test
  void namesTheLongestBlockThatFits() {
    Planner planner = Planner.of(0.3, 1, 1e-9);
    int most = planner.maxData(Planner.MAX_PACKETS);
    assertThat(most + planner.parityFor(most))
        .isBetween(Planner.MAX_PACKETS - 2, Planner.MAX_PACKETS);
    assertThatThrownBy(() -> planner.parityFor(most + 1)).hasMessageEndingWith("at most " + most);
  }
}

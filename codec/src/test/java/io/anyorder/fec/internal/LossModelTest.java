package io.anyorder.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LossModelTest {
  @ParameterizedTest
  @CsvFileSource(resources = "plans.csv", numLinesToSkip = 1)
  void givesTheKnownPlans(int k, double loss, double burst, double risk, int m) {
    LossModel link = new LossModel(loss, burst);
    assertThat(link.parityFor(k, risk, m)).isEqualTo(m);
    assertThat(link.parityFor(k, risk, m - 1)).isEqualTo(-1);
    assertThat(link.parityTable(risk, k + m)).hasSize(k + 1).endsWith(m);
    assertThat(link.risk(k, m)).isLessThanOrEqualTo(risk * (1 + 1e-9));
    assertThat(link.risk(k, m - 1)).isGreaterThan(risk);
  }

  @ParameterizedTest
  @CsvSource({"0.1,1", "0.95,1", "0.05,8", "0.4,1.5", "0.75,3", "1e-6,100"})
  void riskIsTheSumOverAllLossPatterns(double loss, double burst) {
    LossModel link = new LossModel(loss, burst);
    for (int k = 1; k <= 6; k++) {
      for (int m = 0; m <= 6; m++) {
        double expected = 0;
        for (int lost = 0; lost < 1 << (k + m); lost++) {
          expected += Integer.bitCount(lost) > m ? chance(lost, k + m, loss, burst) : 0;
        }
        assertThat(link.risk(k, m)).isCloseTo(expected, withinPercentage(1e-9));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"0.001,1,1e-9", "0.3,1,1e-30", "0.05,8,1e-4", "0.6,2,0.5"})
  void theTableHoldsEveryBlockThatFits(double loss, double burst, double risk) {
    LossModel link = new LossModel(loss, burst);
    int[] table = link.parityTable(risk, 255);
    for (int k = 1; k < table.length; k++) {
      assertThat(table[k]).isEqualTo(link.parityFor(k, risk, 255 - k));
    }
    assertThat(link.parityFor(table.length, risk, 255 - table.length)).isEqualTo(-1);
  }

  @Test
  void tinyRisksKeepTheirPrecision() {
    assertThat(new LossModel(0.01, 1).risk(1, 99)).isCloseTo(1e-200, withinPercentage(1e-9));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 8})
  void aPerfectLinkNeedsNoParity(double burst) {
    LossModel link = new LossModel(0, burst);
    assertThat(link.risk(100, 0)).isZero();
    assertThat(link.parityTable(1e-9, 255)).hasSize(256).containsOnly(0);
  }

  @Test
  void theTableIsEmptyWhenNoBlockFits() {
    assertThat(new LossModel(0.5, 100).parityTable(1e-9, 255)).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "-0.1,1,loss must",
    "1,1,loss must",
    "NaN,1,loss must",
    "0.1,0.5,burst must",
    "0.1,NaN,burst must",
    "0.1,Infinity,burst must",
    "0.9,2,a burst of at least 9"
  })
  void refusesImpossibleLinks(double loss, double burst, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new LossModel(loss, burst))
        .withMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, -1, 1.5, Double.NaN})
  void refusesImpossibleRisks(double risk) {
    LossModel link = new LossModel(0.1, 1);
    assertThatIllegalArgumentException().isThrownBy(() -> link.parityFor(1, risk, 9));
    assertThatIllegalArgumentException().isThrownBy(() -> link.parityTable(risk, 9));
  }

  private static double chance(int lost, int packets, double loss, double burst) {
    double chance = 1;
    double nextLost = loss;
    for (int i = 0; i < packets; i++) {
      boolean isLost = (lost >> i & 1) != 0;
      chance *= isLost ? nextLost : 1 - nextLost;
      if (burst > 1) {
        nextLost = isLost ? 1 - 1 / burst : loss / (1 - loss) / burst;
      }
    }
    return chance;
  }
}

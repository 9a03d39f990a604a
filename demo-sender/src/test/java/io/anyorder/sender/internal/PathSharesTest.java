package io.anyorder.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PathSharesTest {
  private final PathShares shares = new PathShares(2);
  private final Random random = new Random(1);

  /**
   * Each path loses a share of its packets, and all beyond its capacity, a share of the traffic.
   */
  private double run(int steps, double firstLoss, double secondLoss, double firstCapacity) {
    double lostInAll = 0;
    for (int step = 0; step < steps; step++) {
      double[] loss = {1 - (1 - firstLoss) * Math.min(1, firstCapacity / share(0)), secondLoss};
      int[] asked = new int[2];
      int[] lost = new int[2];
      for (int packet = 0; packet < 400; packet++) {
        int path = shares.next();
        boolean isLost = random.nextDouble() < loss[path];
        lostInAll += isLost ? 1 : 0;
        if (asked[path] < 64) {
          asked[path]++;
          lost[path] += isLost ? 1 : 0;
        }
      }
      shares.update(asked, lost);
    }
    return lostInAll / 400 / steps;
  }

  private double share(int path) {
    return IntStream.range(0, 2000).filter(packet -> shares.next() == path).count() / 2000.0;
  }

  @Test
  void aBadOrDeadPathIsLeftAndTakenBack() {
    run(12, 0.01, 0.5, 1);
    assertThat(run(50, 0.01, 0.5, 1)).isLessThan(0.025);
    run(20, 0.01, 1, 1);
    assertThat(share(1)).isBetween(0.015, 0.025);

    run(100, 0.01, 0.01, 1);
    assertThat(share(1)).isBetween(0.3, 0.7);
    run(15, 1, 0.01, 1);
    assertThat(share(0)).isLessThan(0.03);
  }

  @Test
  void aGoodPathIsNotFilledFarBeyondItsCapacity() {
    run(30, 0, 0.1, 0.6);

    // The best is 4%, and equal shares lose 5%.
    assertThat(run(200, 0, 0.1, 0.6)).isLessThan(0.085);
  }
}

package io.anyorder.protocol.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PathSchedulerTest {
  private final Random random = new Random(1);
  private final Peer peer =
      new Peer(CongestionControl.NONE)
          .addPath((packet, length) -> {}, 0, Long.MAX_VALUE)
          .addPath((packet, length) -> {}, 0, Long.MAX_VALUE);

  @Test
  void aBadOrDeadPathIsAvoidedUntilItRecovers() {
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

  /**
   * Each path loses a share of its packets, and all beyond its capacity, a share of the traffic.
   */
  private double run(int steps, double firstLoss, double secondLoss, double firstCapacity) {
    double lostInAll = 0;
    for (int step = 0; step < steps; step++) {
      double[] loss = {1 - (1 - firstLoss) * Math.min(1, firstCapacity / share(0)), secondLoss};
      List<LossSample> samples = Arrays.asList(LossSample.NONE, LossSample.NONE);
      for (int packet = 0; packet < 400; packet++) {
        int path = sendOne();
        int lost = random.nextDouble() < loss[path] ? 1 : 0;
        lostInAll += lost;
        if (samples.get(path).sent() < 64) {
          samples.set(path, samples.get(path).plus(new LossSample(1, lost, lost)));
        }
      }
      peer.scheduler().updateShares(samples);
    }
    return lostInAll / 400 / steps;
  }

  private double share(int path) {
    return IntStream.range(0, 2000).filter(packet -> sendOne() == path).count() / 2000.0;
  }

  private int sendOne() {
    int path = peer.scheduler().choose(0);
    peer.send(path, new byte[0], 0, 0);
    return path;
  }
}

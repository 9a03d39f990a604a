package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.protocol.Counter;
import io.anyorder.status.Metric;
import org.junit.jupiter.api.Test;

class AdviceTest {
  /** Ten seconds at 1,000 packets of 1,250 bytes a second, with a fifth of them parity. */
  private static Snapshot run(int missing, long outageMillis) {
    int arrived = 10_000 - missing;
    return new Snapshot("")
        .with(Metric.INCOMPLETE, true)
        .with(Counter.BLOCKS_LOST, 1)
        .with(Counter.PACKETS_EXPECTED, 10_000)
        .with(Counter.PACKETS_MISSING, missing)
        .with(Counter.PACKETS_RECEIVED, arrived)
        .with(Counter.BYTES_RECEIVED, 1222L * arrived)
        .with(Counter.PARITY_EXPECTED, 1_500)
        .with(Counter.LONGEST_OUTAGE_MILLIS, outageMillis)
        .with(Metric.BUSY_MILLIS, 10_000 - (outageMillis < 1000 ? 0 : outageMillis));
  }

  @Test
  void anOverloadedLinkIsNotTakenForAnOutage() {
    assertThat(String.join("\n", Advice.afterLoss(run(9_000, 60))))
        .contains(
            "90.0% of the packets did not arrive",
            "the longest outage was 60 ms",
            "About 10.0 Mbit/s were sent, and 1.0 Mbit/s arrived",
            "lower the sender's --rate",
            "at least --loss 90%")
        .doesNotContain("--outage");
  }

  @Test
  void anOutageIsNotBlamedOnTheLossRate() {
    assertThat(String.join("\n", Advice.afterLoss(run(2_400, 2_000))))
        .contains(
            "the longest outage was 2,000 ms",
            "About 10.0 Mbit/s were sent",
            "at least --outage 2.1s")
        .doesNotContain("--loss");
  }

  @Test
  void anOutageOnALinkThatAlsoLosesMoreThanItsParityGetsBothRemedies() {
    assertThat(String.join("\n", Advice.afterLoss(run(6_000, 4_000))))
        .contains("at least --outage 4.1s", "at least --loss 34%");
  }

  @Test
  void theLinkIsNotBlamedForWhatThisHostDid() {
    assertThat(Advice.afterLoss(run(3_000, 0))).isNotEmpty();
    assertThat(Advice.afterLoss(run(0, 0))).isEmpty();
    assertThat(Advice.afterLoss(run(3_000, 0).with(Metric.KERNEL_DROPS, 5))).isEmpty();
    assertThat(Advice.afterLoss(run(3_000, 0).with(Counter.MEMORY_SHORTAGES, 1))).isEmpty();
    assertThat(Advice.afterLoss(run(3_000, 0).with(Metric.MESSAGES_DROPPED, 1))).isEmpty();
  }

  @Test
  void theLinkIsNotBlamedForALineThatItsSenderDropped() {
    assertThat(
            Advice.afterLoss(
                run(300, 0).with(Counter.BLOCKS_LOST, 0).with(Counter.MESSAGES_LOST, 1)))
        .isEmpty();
  }
}

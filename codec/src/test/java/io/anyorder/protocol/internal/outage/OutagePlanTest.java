package io.anyorder.protocol.internal.outage;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutagePlanTest {
  @ParameterizedTest
  @CsvSource({"0.01,1", "0.05,1", "0.10,1", "0.05,8"})
  void theDefaultNeverSpendsMoreThanThreePercent(double loss, double burst) {
    OutagePlan.Link link =
        FlowPlan.outageLink(LinkSettings.DEFAULT, Coding.planned(new LinkLoss(loss, burst), 1e-9));
    for (long bytes = 1_000; bytes < 500_000_000; bytes = bytes * 3 / 2) {
      OutagePlan plan = OutagePlan.forBytes(bytes, link);

      long data = bytes / link.symbolSize();
      long parity = (long) plan.groups() * ChunkFormat.CHUNK_BYTES / link.symbolSize();
      long with = link.packets(data, plan.blockData()) + link.packets(parity, plan.blockData());
      assertThat((double) with).isLessThanOrEqualTo(1.03 * link.packets(data, link.bulk()));
      assertThat(plan.groups() > 0 || bytes < 20_000_000).isTrue();
    }
  }

  @Test
  void twoHundredMebibytesOutlastTheLossOfTwoWholeBlocks() {
    OutagePlan.Link link =
        FlowPlan.outageLink(LinkSettings.DEFAULT, Coding.planned(new LinkLoss(0.01, 1), 1e-9));

    OutagePlan plan = OutagePlan.forBytes(200 << 20, link);

    assertThat(plan.blockData()).isGreaterThan(1_000);
    assertThat((plan.groups() - 2L) * 65_536 / link.symbolSize())
        .isGreaterThan(2L * plan.blockData());
  }
}

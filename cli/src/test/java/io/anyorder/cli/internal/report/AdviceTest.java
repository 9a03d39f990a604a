package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.LossCauses;
import io.anyorder.receiver.internal.output.FlowMark;
import io.anyorder.receiver.internal.output.MissingFiles;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdviceTest {
  private final Counters counters = new Counters();
  private final ReceiveStatus status = new ReceiveStatus(Notices.NONE, Events.NONE);

  @ParameterizedTest
  @CsvSource({"10, 0, --loss 15%", "3, 0, --loss 5%", "99, 0, --loss 90%", "3, 90, --burst"})
  void namesTheOptionThatFitsTheLoss(int missing, int spare, String advice) {
    lose(missing);
    counters.add(Counter.PARITY_EXPECTED, 100);
    counters.add(Counter.PARITY_SPARE, spare);
    assertThat(advise(0)).get().asString().contains(advice).doesNotContain("--batch", "--outage");
  }

  @Test
  void anOutageIsNotBlamedOnTheLossRate() {
    lose(50);
    counters.add(Counter.PARITY_EXPECTED, 100);
    counters.add(Counter.PARITY_SPARE, 100);
    counters.raiseTo(Counter.LONGEST_OUTAGE_MILLIS, 1000);
    status.setMissingFiles(new MissingFiles(1, 1, List.of(), List.of()));
    assertThat(advise(0))
        .get()
        .asString()
        .contains("--outage 1.3s", "--passes")
        .doesNotContain("--loss");
    status.mark(1, FlowMark.WILL_RETRY);
    assertThat(advise(0)).get().asString().doesNotContain("--passes", "--confirm");
  }

  @Test
  void theLinkIsNotBlamedForWhatThisMachineOrTheSenderDid() {
    lose(0);
    assertThat(advise(0)).isEmpty();
    lose(10);
    assertThat(advise(5)).isEmpty();
    counters.increment(Counter.MEMORY_SHORTAGES);
    assertThat(advise(0)).isEmpty();
  }

  @Test
  void blocksThatComeWholeOrNotAtAllPointToTheMtu() {
    IntStream.range(0, 10).forEach(block -> lose(80));
    counters.add(Counter.PARITY_EXPECTED, 100);
    assertThat(advise(0)).get().asString().contains("--mtu").doesNotContain("--loss");

    counters.increment(Counter.PACKETS_REPAIRED);
    assertThat(advise(0)).get().asString().contains("--loss 85%").doesNotContain("--mtu");
  }

  @Test
  void theLinkIsNotBlamedForWhatAStalledChannelDropped() {
    lose(10);
    status.forChannel("a").add(OutputCounter.MESSAGES_DROPPED, 1);
    assertThat(advise(0)).isEmpty();
  }

  @Test
  void theLinkIsNotBlamedForALineThatItsSenderDropped() {
    counters.add(Counter.PACKETS_EXPECTED, 100);
    counters.add(Counter.PACKETS_MISSING, 3);
    counters.increment(Counter.BLOCKS_VERIFIED);
    counters.increment(Counter.MESSAGES_LOST);
    assertThat(advise(0)).isEmpty();
  }

  private void lose(int percent) {
    counters.add(Counter.PACKETS_EXPECTED, 100);
    counters.add(Counter.PACKETS_MISSING, percent);
    counters.increment(Counter.BLOCKS_LOST);
    counters.increment(Counter.BLOCKS_VERIFIED);
  }

  private Optional<String> advise(long kernelDrops) {
    return Advice.afterLoss(counters, status, new LossCauses(), kernelDrops);
  }
}

package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.protocol.Counter;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class SummariesTest {

  @Test
  void overheadIsStatedAsAShareOfTheMessages() {
    Stats stats =
        new Snapshot("")
            .with(Counter.BYTES_SENT, 14)
            .with(Counter.MESSAGE_BYTES_SENT, 10)
            .with(Metric.CONTENT_BYTES_SENT, 4);

    assertThat(Summaries.sent(stats, Duration.ZERO).get(0))
        .startsWith("sent 4 B ")
        .contains("40.0% more for parity and headers");
  }

  @Test
  void aChannelWhoseFilesWereSentAgainHasLostNothingForGood() {
    Stats stats =
        new Snapshot("")
            .with(Counter.BLOCKS_VERIFIED, 1)
            .with(Counter.MESSAGES_LOST, 54)
            .with(Metric.MESSAGE_BYTES_LOST, 3_000_016)
            .with(Metric.INCOMPLETE, true);
    stats.channels().add(new Snapshot("files").with(Metric.MESSAGE_BYTES_LOST, 3_000_000));
    stats
        .channels()
        .add(
            new Snapshot("alarms")
                .with(Metric.MESSAGE_BYTES_LOST, 16)
                .with(Metric.INCOMPLETE, true));

    assertThat(Summaries.received(stats)).contains("lost for good     16 B");
  }
}

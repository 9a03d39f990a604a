package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SummariesTest {

  @Test
  void overheadIsStatedAsAShareOfTheMessages() {
    Counters counters = new Counters();
    counters.add(Counter.BYTES_SENT, 14);
    counters.add(Counter.MESSAGE_BYTES_SENT, 10);
    assertThat(Summaries.sent(counters, 4, Duration.ZERO))
        .startsWith("sent 4 B ")
        .contains("40.0% more for parity and headers");
  }

  @Test
  void aChannelWhoseFilesWereSentAgainHasLostNothingForGood() {
    Counters counters = new Counters();
    counters.increment(Counter.BLOCKS_VERIFIED);
    counters.add(Counter.MESSAGES_LOST, 54);
    var status = new ReceiveStatus(Notices.NONE, Events.NONE);
    ReceiveStatus files = status.forChannel("files");
    files.add(OutputCounter.MESSAGE_BYTES_LOST, 3_000_000);
    ReceiveStatus alarms = status.forChannel("alarms");
    alarms.add(OutputCounter.MESSAGE_BYTES_LOST, 16);
    alarms.lost(() -> "lost 1 line");

    assertThat(Summaries.received(counters, status, List.of(files, alarms)))
        .endsWith("lost for good     16 B");
  }
}

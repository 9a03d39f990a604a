package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class SummariesTest {

  @Test
  void parityIsStatedAsAShareOfTheData() {
    Counters counters = new Counters();
    counters.add(Counter.PACKETS_SENT, 14);
    counters.add(Counter.PARITY_PACKETS_SENT, 4);
    assertThat(Summaries.sent(counters, 4, Duration.ZERO))
        .startsWith("sent 4 B ")
        .contains("40.0% parity overhead");
  }
}

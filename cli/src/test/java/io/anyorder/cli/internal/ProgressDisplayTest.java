package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.internal.daemon.Progress;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ProgressDisplayTest {
  @Test
  void aLineGivesTheRateAndTheTimeLeftIfThatIsKnown() {
    Duration interval = Duration.ofSeconds(5);
    assertThat(ProgressDisplay.line("sent", 0, new Progress(50_000_000, 750_000_000), interval))
        .isEqualTo("sent 50.0 MB of 750.0 MB, 10.0 MB/s, 1 min 10 s left");
    assertThat(ProgressDisplay.line("sent", 1000, new Progress(1500, Progress.UNKNOWN), interval))
        .isEqualTo("sent 1.5 kB, 100 B/s");
  }
}

package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.cli.internal.Tap;
import io.anyorder.status.Progress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProgressDisplayTest {
  @Test
  void aTerminalGetsABarWithTheRateAndTheTimeLeft(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("file"), "x".repeat(20_000_000));
    try (Tap tap = new Tap();
        Call sender = Call.onTerminal("send --rate 10M --to %s %s", tap.address(), file)) {
      Call.await(
          "a bar",
          () ->
              sender
                  .err()
                  .matches(
                      "(?s).*% \\[=+ +] +\\d+/20 MB \\(0:00:\\d\\d / 0:00:\\d\\d\\) [\\d.]+ MB/s.*"));
      assertThat(sender.stop().endsWith(1).err()).contains("\r\033[K");
    }
  }

  @Test
  void aLineGivesTheRateAndTheTimeLeftIfThatIsKnown() {
    Duration interval = Duration.ofSeconds(5);
    assertThat(ProgressDisplay.line("sent", 0, new Progress("", 50_000_000, 750_000_000), interval))
        .isEqualTo("sent 50.0 MB of 750.0 MB, 10.0 MB/s, 1 min 10 s left");
    assertThat(
            ProgressDisplay.line("sent", 1000, new Progress("", 1500, Progress.UNKNOWN), interval))
        .isEqualTo("sent 1.5 kB, 100 B/s");
  }
}

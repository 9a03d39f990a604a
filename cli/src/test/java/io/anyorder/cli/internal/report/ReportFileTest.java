package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.internal.report.Series;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportFileTest {
  @TempDir Path folder;

  @Test
  void writesJsonThroughALinkAndLeavesNothingElse() throws Exception {
    Path file = Files.writeString(folder.resolve("report.json"), "old");
    Path link = Files.createSymbolicLink(folder.resolve("link"), file);
    var report = new ReportFile(link);
    assertThat(file).hasContent("old");
    Map<Series, Long> values = new LinkedHashMap<>();
    values.put(Series.counter("a"), 1L);
    values.put(Series.gauge("b"), Long.MAX_VALUE);
    report.write(values);
    assertThat(file)
        .hasContent(
            """
            {
              "a": 1,
              "b": 9223372036854775807
            }
            """);
    assertThat(link).isSymbolicLink();
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("report.json", "link");
  }
}

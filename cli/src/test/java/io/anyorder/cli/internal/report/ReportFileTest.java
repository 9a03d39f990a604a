package io.anyorder.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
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
    report.write(new TreeMap<>(Map.of("a", 1L, "b", Long.MAX_VALUE)));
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

package io.anyorder.bench.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A harness that cannot see a fault would pass every run. */
class HarnessTest {
  @Test
  void anUnknownFigureIsAMissThatLaterOnesDoNotUndo() {
    Figures figures = new Figures(new PrintStream(OutputStream.nullOutputStream()));
    figures.atMost("at the bound", 2, 2, "");
    assertThat(figures.allMet()).isTrue();

    figures.atMost("unknown", Double.NaN, 2, "");
    figures.require("fine", true);
    assertThat(figures.allMet()).isFalse();
  }

  @Test
  void treesDifferByMissingExtraAndAlteredFiles(@TempDir Path one, @TempDir Path other)
      throws IOException {
    for (Path root : List.of(one, other)) {
      String own = root.getFileName().toString();
      Files.setLastModifiedTime(
          Files.writeString(root.resolve("same"), "x"), FileTime.fromMillis(0));
      Files.setLastModifiedTime(
          Files.writeString(root.resolve("altered"), own), FileTime.fromMillis(0));
      Files.createFile(root.resolve(own));
    }

    assertThat(Contents.differences(one, other)).isEqualTo(3);
  }
}

package io.anyorder.bench.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A harness that cannot see a fault would pass every run. */
class HarnessTest {
  @Test
  void parametersBelongToTheRunBeforeThem() {
    var calls = EndToEnd.parse("big-file", "size=5GiB", "big-file");

    assertThat(calls.get(0).parameters().bytes("size")).isEqualTo(5L << 30);
    assertThat(calls.get(1).parameters().bytes("size")).isEqualTo(2L << 30);
    assertThatThrownBy(() -> EndToEnd.parse("flood", "size=1")).hasMessageContaining("packets");
    assertThatThrownBy(() -> EndToEnd.parse("big")).hasMessageContaining("big-file");
  }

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
  void datagramsAreToldApartAsLostWrongAndRepeated() {
    Traffic traffic = new Traffic(4, 100, 1);
    Arrivals arrivals = new Arrivals(traffic);
    byte[] altered = traffic.datagram(2);
    altered[99] ^= 1;

    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(0)), 1_000_000);
    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(1)), 3_000_000);
    arrivals.arrive(ByteBuffer.wrap(traffic.datagram(1)), 9_000_000);
    arrivals.arrive(ByteBuffer.wrap(altered), 9_000_000);
    arrivals.arrive(ByteBuffer.allocate(0), 9_000_000);

    assertThat(arrivals.lostPercent()).isEqualTo(50);
    assertThat(arrivals.wrong()).isEqualTo(2);
    assertThat(arrivals.twice()).isEqualTo(1);
    assertThat(arrivals.latencyMillis(50)).isEqualTo(1);
    assertThat(arrivals.latencyMillis(99)).isEqualTo(3);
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

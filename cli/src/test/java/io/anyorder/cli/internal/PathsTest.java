package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PathsTest {
  @TempDir Path folder;

  @Test
  void everyLineSurvivesCuttingTheFasterOfTwoPaths() throws Exception {
    Path sent = folder.resolve("sent.json");
    Path received = folder.resolve("received.json");
    byte[] early = lines(0, 1000);
    byte[] late = lines(1000, 2000);
    var pipe = new java.io.PipedOutputStream();
    var input = new java.io.PipedInputStream(pipe, 1 << 20);
    try (Call receiver = Call.receive("--listen 127.0.0.1:0 --once --report %s", received);
        Call fast = proxy(receiver.addresses(2).get(0), "20ms");
        Call slow = proxy(receiver.addresses(2).get(1), "120ms");
        Call sender =
            Call.reading(
                input,
                "send --adapt=false --lines --fec 10+10 --rate 10M --to %s --to %s --report %s",
                fast.address(),
                slow.address(),
                sent)) {
      pipe.write(early);
      pipe.flush();
      Call.await("the early lines", () -> receiver.out().length == early.length);
      fast.stop().endsWith(0);
      pipe.write(late);
      pipe.close();
      assertThat(sender.endsWith(0).err()).contains("path 1 ", "path 2 ");
      assertThat(receiver.endsWith(0).out()).isEqualTo(lines(0, 2000));
      assertThat(receiver.err()).contains("path 1 ", "path 2 ");
    }
    long first = Call.reported(sent, "path_1_packets_sent");
    long second = Call.reported(sent, "path_2_packets_sent");
    assertThat(first - second).isBetween(0L, 1L);
    assertThat(first + second).isEqualTo(Call.reported(sent, "packets_sent"));
    assertThat(Call.reported(received, "path_1_packets_received")).isBetween(1L, first * 3 / 4);
    assertThat(Call.reported(received, "path_2_packets_received"))
        .isBetween(second * 3 / 4, second);
  }

  @Test
  void aSecondAddressThatIsTakenEndsTheReceiver() throws Exception {
    try (Tap taken = new Tap()) {
      assertThat(Call.receive("--listen %s", taken.address()).endsWith(1).err())
          .contains("cannot bind " + taken.address())
          .doesNotContain("listening on");
    }
  }

  private static Call proxy(String to, String delay) {
    return Call.of("proxy --listen 127.0.0.1:0 --to %s --delay %s", to, delay);
  }

  private static byte[] lines(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(i -> i + "-".repeat(i % 200) + "\n")
        .collect(Collectors.joining())
        .getBytes(UTF_8);
  }
}

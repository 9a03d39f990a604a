package io.anyorder.system;

import static io.anyorder.system.Relay.outage;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each remedy for an outage works between the builds. No block's parity is enough for these. */
@SinceSecondRelease
class ReleaseOutagesTest extends TwoBuilds {
  private static final String SHORT_BLOCKS = "--fec 20+2 --latency 1s --rate 10M ";
  private static final String NO_OUTAGE_PARITY = SHORT_BLOCKS + "--outage 0s ";
  private static final String ONE_WAY = NO_OUTAGE_PARITY + "--adapt=false ";

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void outageParityRepairsFiles(Build from, boolean keyed) throws Exception {
    randomFile("long", 1_000_000);
    randomFile("short", 100);
    Job receiver = receive(from.other(), keyed, "--report report --out inbox");
    String link = relay(receiver, outage(300, 370)).address();
    send(from, keyed, link, SHORT_BLOCKS + "--outage 1s long short").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("inbox/long", "long");
    assertSame("inbox/short", "short");
    assertThat(reported("report", "messages_restored")).isPositive();
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void outageParityRepairsLines(Build from, boolean keyed) throws Exception {
    String lines = IntStream.range(0, 100_000).mapToObj(i -> "line " + i + "\n").collect(joining());
    write("lines", lines.getBytes(UTF_8));
    Job receiver = receive(from.other(), keyed, "--report report > got");
    String link = relay(receiver, outage(300, 370)).address();
    send(from, keyed, link, SHORT_BLOCKS + "--outage 1s --lines < lines").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "lines");
    assertThat(reported("report", "messages_restored")).isPositive();
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void confirmingSendsAgainWhatWasLost(Build from, boolean keyed) throws Exception {
    randomFile("f", 1_000_000);
    Job receiver = receive(from.other(), keyed, "--wait 300ms --report report --out inbox");
    String link = relay(receiver, outage(300, 500)).address();
    send(from, keyed, link, NO_OUTAGE_PARITY + "--confirm f").endsWith(0);

    assertSame("inbox/f", "f");
    receiver.endsWith(0);
    assertThat(reported("report", "blocks_lost")).isPositive();
    assertThat(reported("report", "answers_sent")).isGreaterThan(1);
  }

  @ParameterizedTest
  @EnumSource(Build.class)
  void aSecondPassCompletesTheFirst(Build from) throws Exception {
    randomFile("f", 500_000);
    Job receiver = receive(from.other(), false, "--wait 300ms --out inbox");
    String link = relay(receiver, outage(100, 200).or(outage(750, 850))).address();
    send(from, false, link, ONE_WAY + "--passes 2 f").endsWith(0);

    receiver.endsWith(0);
    // A receiver that ends before the last pass keeps its ledger, but no partial file.
    try (Stream<Path> files = Files.walk(folder.resolve("inbox")).filter(Files::isRegularFile)) {
      assertThat(
              files.filter(
                  file -> !file.toString().matches(".*/\\.anyorder-keep/(ledger|flows-.*)")))
          .containsExactly(folder.resolve("inbox/f"));
    }
    assertSame("inbox/f", "f");
  }

  @ParameterizedTest
  @EnumSource(Build.class)
  void aPartialFileIsCompletedByTheOtherBuild(Build first) throws Exception {
    randomFile("f", 1_000_000);
    Job receiver = receive(first, false, "--wait 300ms --out inbox");
    String link = relay(receiver, outage(100, 300)).address();
    send(first, false, link, ONE_WAY + "f").endsWith(0);
    receiver.endsWith(1);
    assertThat(folder.resolve("inbox").toFile().list()).containsExactly(".anyorder-keep");
    if (first == Build.CURRENT) {
      // A release refuses a later one's ledger, and tells the user to do this.
      Files.delete(folder.resolve("inbox/.anyorder-keep/ledger"));
    }

    receiver = receive(first.other(), false, "--wait 300ms --report report --out inbox");
    link = relay(receiver, outage(500, 700)).address();
    send(first, false, link, ONE_WAY + "f").endsWith(0);

    receiver.endsWith(0);
    assertSame("inbox/f", "f");
    assertThat(reported("report", "files_resumed")).isOne();
  }

  @ParameterizedTest
  @EnumSource(Build.class)
  void aMissingListIsReadByTheOtherBuild(Build from) throws Exception {
    for (int i = 0; i < 100; i++) {
      randomFile("t/f%02d".formatted(i), i == 50 ? 600_000 : 5_000);
    }
    Job receiver = receive(from.other(), false, "--wait 300ms --missing list --out inbox");
    String link = relay(receiver, outage(150, 400)).address();
    send(from, false, link, NO_OUTAGE_PARITY + "t").endsWith(0);
    receiver.endsWith(1);
    assertThat(folder.resolve("list"))
        .content()
        .contains("all t/f40\n")
        .containsPattern("(?m)^0-\\d+ of 600000 t/f50$");

    receiver = receive(from.other(), false, "--out inbox");
    send(from, false, receiver.address(), "--only list --report report t").endsWith(0);

    assertEndsQuietly(receiver);
    for (int i = 0; i < 100; i++) {
      assertSame("inbox/t/f%02d".formatted(i), "t/f%02d".formatted(i));
    }
    assertThat(reported("report", "message_bytes_sent")).isLessThan(400_000);
  }
}

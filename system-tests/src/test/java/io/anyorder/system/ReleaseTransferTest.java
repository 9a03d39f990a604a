package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What either build sends, the other receives exactly and without a warning. */
class ReleaseTransferTest extends TwoBuilds {
  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void files(Build from, boolean keyed) throws Exception {
    List<String> names = List.of("empty", "tree/small", "tree/deep/a name");
    write(names.get(0), new byte[0]);
    randomFile(names.get(1), 1);
    randomFile(names.get(2), 700_000);
    Job receiver = receive(from.other(), keyed, "--out inbox");
    send(from, keyed, receiver.address(), "empty tree").endsWith(0);

    assertEndsQuietly(receiver);
    try (Stream<Path> all = Files.walk(folder.resolve("inbox"))) {
      assertThat(all.filter(Files::isRegularFile))
          .filteredOn(file -> !file.toString().contains("/.anyorder-keep/flows-"))
          .hasSameSizeAs(names);
    }
    for (String name : names) {
      assertSame("inbox/" + name, name);
    }
  }

  /** Only a backlog gets the longest blocks. */
  @ParameterizedTest
  @EnumSource(Build.class)
  void aLargeFileWithTheDefaults(Build from) throws Exception {
    randomFile("large", 30_000_000);
    Job receiver = receive(from.other(), false, "--out inbox");
    send(from, false, receiver.address(), "large").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("inbox/large", "large");
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void aStream(Build from, boolean keyed) throws Exception {
    randomFile("stream", 700_000);
    Job receiver = receive(from.other(), keyed, "> got");
    send(from, keyed, receiver.address(), "< stream").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "stream");
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void lines(Build from, boolean keyed) throws Exception {
    String lines = "dos\r\nunix é\n\n".repeat(500) + "x".repeat(100_000) + "\nno ending";
    write("lines", lines.getBytes(UTF_8));
    Job receiver = receive(from.other(), keyed, "> got");
    send(from, keyed, receiver.address(), "--lines < lines").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "lines");
  }

  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void datagrams(Build from, boolean keyed) throws Exception {
    try (DatagramSocket socket = socket()) {
      Job receiver = receive(from.other(), keyed, "--udp-out 127.0.0.1:" + socket.getLocalPort());
      boolean needsBlocks =
          from == Build.CURRENT
              && System.getProperty("anyorder.release").matches(SinceSecondRelease.FIRST);
      String code = needsBlocks ? " --window=false" : "";
      Job sender = send(from, keyed, receiver.address(), "--udp-in 127.0.0.1:0" + code);
      for (int size : new int[] {0, 1, 1200, 9000, 65_507}) {
        assertThat(passThrough(random(size, size), sender, socket)).isEqualTo(random(size, size));
      }
      sender.stop().endsWith(0);

      assertEndsQuietly(receiver);
      socket.setSoTimeout(1);
      assertThatThrownBy(() -> socket.receive(new DatagramPacket(new byte[1], 1)))
          .isInstanceOf(SocketTimeoutException.class);
    }
  }

  /** On a clean link the parity is never read, so it could change unnoticed. */
  @ParameterizedTest
  @CsvSource({"RELEASE, 20+12", "CURRENT, 20+12", "RELEASE, 400+100", "CURRENT, 400+100"})
  void parityRepairsWhatTheLinkLoses(Build from, String block) throws Exception {
    randomFile("stream", 1_000_000);
    Job receiver = receive(from.other(), false, "--report report > got");
    Job proxy =
        start(
            Build.CURRENT,
            "proxy --loss 5% --seed 1 --listen 127.0.0.1:0 --to " + receiver.address());
    send(from, false, proxy.address(), "--rate 20M --latency 1s --fec " + block + " < stream")
        .endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "stream");
    assertThat(folder.resolve("report")).content().containsPattern("\"packets_repaired\": *[1-9]");
  }

  /** The two builds do not share a way back; see "Upgrading" in the changelog. */
  @ParameterizedTest
  @MethodSource(BOTH_DIRECTIONS)
  void adaptingGoesOnAsOnAOneWayLink(Build from, boolean keyed) throws Exception {
    Job receiver = receive(from.other(), keyed, "> got");
    send(from, keyed, receiver.address(), "--lines --adapt").type("line\n").endInput().endsWith(0);
    assertEndsQuietly(receiver);
    assertThat(folder.resolve("got")).hasContent("line");
  }
}

package io.anyorder.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What either build sends, the other receives exactly and without a warning. */
class ReleaseTransferTest extends TwoBuilds {
  private static final String BOTH_WAYS = "bothWays";

  @TempDir static Path keys;

  static Stream<Arguments> bothWays() {
    return Stream.of(Build.values())
        .flatMap(from -> Stream.of(Arguments.of(from, false), Arguments.of(from, true)));
  }

  @ParameterizedTest
  @MethodSource(BOTH_WAYS)
  void files(Build from, boolean keyed) throws Exception {
    List<String> names = List.of("empty", "tree/small", "tree/deep/a name");
    write(names.get(0), new byte[0]);
    write(names.get(1), random(1));
    write(names.get(2), random(700_000));
    Job receiver = receive(from.other(), keyed, "--out inbox");
    send(from, keyed, receiver, "empty tree").endsWith(0);

    assertEndsQuietly(receiver);
    try (Stream<Path> all = Files.walk(folder.resolve("inbox"))) {
      assertThat(all.filter(Files::isRegularFile)).hasSameSizeAs(names);
    }
    for (String name : names) {
      assertSame("inbox/" + name, name);
    }
  }

  /** Only a backlog gets the longest blocks. */
  @ParameterizedTest
  @EnumSource(Build.class)
  void aLargeFileWithTheDefaults(Build from) throws Exception {
    write("large", random(30_000_000));
    Job receiver = receive(from.other(), false, "--out inbox");
    send(from, false, receiver, "large").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("inbox/large", "large");
  }

  @ParameterizedTest
  @MethodSource(BOTH_WAYS)
  void aStream(Build from, boolean keyed) throws Exception {
    write("stream", random(700_000));
    Job receiver = receive(from.other(), keyed, "> got");
    send(from, keyed, receiver, "< stream").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "stream");
  }

  @ParameterizedTest
  @MethodSource(BOTH_WAYS)
  void lines(Build from, boolean keyed) throws Exception {
    String lines = "dos\r\nunix é\n\n".repeat(500) + "x".repeat(100_000) + "\nno ending";
    write("lines", lines.getBytes(UTF_8));
    Job receiver = receive(from.other(), keyed, "> got");
    send(from, keyed, receiver, "--lines < lines").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "lines");
  }

  @ParameterizedTest
  @MethodSource(BOTH_WAYS)
  void datagrams(Build from, boolean keyed) throws Exception {
    try (DatagramSocket socket = socket()) {
      Job receiver = receive(from.other(), keyed, "--udp-out 127.0.0.1:" + socket.getLocalPort());
      Job sender = send(from, keyed, receiver, "--udp-in 127.0.0.1:0");
      for (int size : new int[] {0, 1, 1200, 9000, 65_507}) {
        assertThat(throughTunnel(random(size), sender, socket)).isEqualTo(random(size));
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
    write("stream", random(1_000_000));
    Job receiver = receive(from.other(), false, "--report report > got");
    Job proxy =
        start(
            Build.CURRENT,
            "proxy --loss 5% --seed 1 --listen 127.0.0.1:0 --to " + receiver.address());
    send(from, false, proxy, "--rate 20M --latency 1s --fec " + block + " < stream").endsWith(0);

    assertEndsQuietly(receiver);
    assertSame("got", "stream");
    assertThat(folder.resolve("report")).content().containsPattern("\"packets_repaired\": *[1-9]");
  }

  private Job receive(Build build, boolean keyed, String rest) throws Exception {
    return start(
        build, "receive --once --quiet --timeout 30s --listen 127.0.0.1:0 " + key(keyed) + rest);
  }

  private Job send(Build build, boolean keyed, Job to, String rest) throws Exception {
    return start(build, "send --to " + to.address() + " " + key(keyed) + rest);
  }

  /** The key is the release's, as a user's would be. */
  private String key(boolean keyed) throws Exception {
    Path key = keys.resolve("key");
    if (keyed && !Files.exists(key)) {
      start(Build.RELEASE, "keygen '" + key + "'").endsWith(0);
    }
    return keyed ? "--key '" + key + "' " : "";
  }

  /** With --quiet, all but the address is a warning. No flag silences the JVM's own. */
  private static void assertEndsQuietly(Job receiver) throws Exception {
    assertThat(receiver.endsWith(0).err().lines())
        .filteredOn(line -> !line.equals("WARNING: Using incubator modules: jdk.incubator.vector"))
        .containsExactly("listening on " + receiver.address());
  }

  private void assertSame(String copy, String original) throws IOException {
    assertThat(Files.mismatch(folder.resolve(copy), folder.resolve(original)))
        .as(copy)
        .isEqualTo(-1);
  }

  private void write(String name, byte[] bytes) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.write(folder.resolve(name), bytes);
  }

  private static byte[] random(int size) {
    byte[] bytes = new byte[size];
    new SplittableRandom(size).nextBytes(bytes);
    return bytes;
  }
}

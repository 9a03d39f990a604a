package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files through outages: the cover, what is kept, passes, the list and confirming. */
class OutagesTest {
  private static final byte[] NOTHING = {};
  private static final String BARE = "--outage 0s --fec 50+2 --latency 1s ";

  @TempDir Path folder;

  private static List<byte[]> without(List<byte[]> packets, int from, int to) {
    return Stream.concat(
            packets.subList(0, from).stream(), packets.subList(to, packets.size()).stream())
        .toList();
  }

  private Path file(String name, int size, long seed) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.write(folder.resolve(name), Call.randomBytes(size, seed));
  }

  private Call play(List<byte[]> packets, int status, String options, Object... values)
      throws Exception {
    Object[] all = Stream.concat(Stream.of(values), Stream.of(folder.resolve("in"))).toArray();
    try (Call receiver =
        Call.receive(
            (options.contains("--wait") ? "" : "--wait 100ms ") + options + " --once --out %s",
            all)) {
      Tap.replay(packets, receiver.socketAddress());
      return receiver.endsWith(status);
    }
  }

  /** Where the outage parity lies among the data depends on the sender's timing. */
  private static int nextRunOfData(List<byte[]> packets, int from) {
    long main =
        packets.stream()
            .collect(Collectors.groupingBy(Header::flow, Collectors.counting()))
            .entrySet()
            .stream()
            .max(Map.Entry.comparingByValue())
            .orElseThrow()
            .getKey();
    return IntStream.range(from, packets.size() - 60)
        .filter(
            at ->
                packets.subList(at, at + 20).stream()
                    .allMatch(packet -> Header.flow(packet) == main))
        .findFirst()
        .orElseThrow();
  }

  private List<String> inbox() {
    return Stream.of(folder.resolve("in").toFile().list()).sorted().toList();
  }

  @Test
  void outageParityRepairsLongAndShortFilesFromTheDisk() throws Exception {
    file("t/a-long", 1_500_000, 1);
    for (int i = 0; i < 60; i++) {
      file("t/b" + i, i * 1_500, i);
    }
    List<byte[]> packets =
        Tap.record(NOTHING, folder, "--outage 200ms --rate 20M --fec 50+2 %s", folder.resolve("t"));

    for (int from : new int[] {0, nextRunOfData(packets, 1_500)}) {
      Call receiver = play(without(packets, from, from + 60), 0, "--overwrite --wait 1500ms");

      assertThat(receiver.err())
          .contains("from outage parity", "61 files")
          .endsWith("nothing" + System.lineSeparator());
      assertThat(folder.resolve("in/t/a-long")).hasSameBinaryContentAs(folder.resolve("t/a-long"));
      assertThat(Files.getLastModifiedTime(folder.resolve("in/t")))
          .isEqualTo(Files.getLastModifiedTime(folder.resolve("t")));
      // The flow stays on record, since its sender repeats its end. The next turn starts afresh.
      assertThat(inbox()).containsExactly(".anyorder-keep", "t");
      File[] records = folder.resolve("in/.anyorder-keep").toFile().listFiles();
      assertThat(records).singleElement().matches(file -> file.getName().startsWith("flows-"));
      Files.delete(records[0].toPath());
    }
  }

  @Test
  void aLaterSendCompletesWhatWasKept() throws Exception {
    Path file = file("f", 1_000_000, 1);

    assertThat(play(without(Tap.record(NOTHING, folder, BARE + "%s", file), 100, 300), 1, "").err())
        .contains("lost f: part of it never came");
    assertThat(inbox()).containsExactly(".anyorder-keep");
    play(without(Tap.record(NOTHING, folder, BARE + "%s", file), 500, 700), 0, "");

    assertThat(folder.resolve("in/f")).hasSameBinaryContentAs(file);
    assertThat(inbox()).containsExactly("f");
  }

  @Test
  void aFileThatChangedIsNeverMixedAndDoesGetThrough() throws Exception {
    Path file = file("f", 1_000_000, 1);
    FileTime time = Files.getLastModifiedTime(file);
    List<byte[]> old = Tap.record(NOTHING, folder, BARE + "%s", file);
    play(old.subList(0, 600), 1, "--timeout 300ms");
    Files.setLastModifiedTime(file("f", 1_000_000, 2), time);

    play(without(Tap.record(NOTHING, folder, BARE + "%s", file), 100, 300), 1, "");
    assertThat(inbox()).containsExactly(".anyorder-keep");
    play(without(Tap.record(NOTHING, folder, BARE + "%s", file), 500, 700), 0, "");

    assertThat(folder.resolve("in/f")).hasSameBinaryContentAs(file);
  }

  @Test
  void passesMakeUpForEachOtherAndDeliverNothingTwice() throws Exception {
    file("t/long", 400_000, 1);
    file("t/short", 10, 2);
    List<byte[]> packets = Tap.record(NOTHING, folder, BARE + "--passes 3 %s", folder.resolve("t"));
    int pass = packets.size() / 3;

    // It joins late, and never hears the end.
    Call receiver =
        play(
            without(packets.subList(0, 5 * pass / 2), pass + 250, pass + 300)
                .subList(100, 5 * pass / 2 - 50),
            0,
            "--timeout 10s");

    assertThat(receiver.err()).contains("2 files", "lost for good     nothing");
    assertThat(folder.resolve("in/t").toFile().list()).containsExactlyInAnyOrder("long", "short");
    assertThat(folder.resolve("in/t/long")).hasSameBinaryContentAs(folder.resolve("t/long"));
  }

  @Test
  void aCarouselEndsEitherKindOfReceiverAndStopsWithZero() throws Exception {
    Path file = file("f", 100_000, 1);
    try (Call toFolder = Call.receive("--once --out %s", folder.resolve("in"));
        Call toOutput = Call.receive("--once");
        Call first =
            Call.of("send --passes forever --rate 5M --to %s %s", toFolder.address(), file);
        Call second =
            Call.of("send --passes forever --rate 5M --to %s %s", toOutput.address(), file)) {
      toFolder.endsWith(0);
      assertThat(file).hasBinaryContent(toOutput.endsWith(0).out());
      first.stop().endsWith(0);
      second.stop().endsWith(0);
    }
    // The ledger stays, so that a restart does not take the file again.
    assertThat(inbox()).containsExactly(".anyorder-keep", "f");
  }

  @Test
  void skipSameLeavesOutOnlyWhatIsThereAlready() throws Exception {
    Path file = file("f", 10, 1);
    List<byte[]> first = Tap.record(NOTHING, folder, "%s", file);
    play(first, 0, "");
    assertThat(play(first, 0, "--skip-same").err()).contains("1 file unchanged");
    play(Tap.record(NOTHING, folder, "%s", file("f", 10, 2)), 0, "--skip-same");

    assertThat(inbox()).containsExactly("f", "f.1");
  }

  @Test
  void theListNamesWhatIsMissingAndOnlyThatIsSent() throws Exception {
    for (int i = 0; i < 100; i++) {
      file("t/f%02d".formatted(i), i == 50 ? 600_000 : 5_000, i);
    }
    Path tree = folder.resolve("t");
    Path list = folder.resolve("missing.txt");
    List<byte[]> packets = Tap.record(NOTHING, folder, BARE + "%s", tree);
    assertThat(play(without(packets, 150, 400), 1, "--missing %s", list).err())
        .contains("lost t/f40: none of it came");

    List<String> absent =
        Stream.of(tree.toFile().list())
            .filter(name -> !Files.exists(folder.resolve("in/t/" + name)))
            .map(name -> "t/" + name)
            .sorted()
            .toList();
    assertThat(MissingList.read(list).files().stream().map(file -> file.name().toString()))
        .containsExactlyInAnyOrderElementsOf(absent);
    assertThat(list)
        .content()
        .contains("all t/f40\n")
        .containsPattern("(?m)^0-\\d+ of 600000 t/f50$");

    Files.writeString(list, "all ../missing.txt\n", StandardOpenOption.APPEND);
    try (Call receiver =
        Call.receive(
            "--once --missing %s --out %s", folder.resolve("after.txt"), folder.resolve("in"))) {
      Path report = folder.resolve("report");
      Call sender =
          Call.of("send --only %s --to %s --report %s %s", list, receiver.address(), report, tree);
      assertThat(sender.endsWith(1).err()).contains("not sent: ../missing.txt");
      receiver.endsWith(0);
      assertThat(Call.reported(report, "message_bytes_sent")).isLessThan(400_000);
    }
    assertThat(MissingList.read(folder.resolve("after.txt")).files()).isEmpty();
    assertThat(folder.resolve("in/t").toFile().list()).hasSize(100);
    assertThat(folder.resolve("in/t/f50")).hasSameBinaryContentAs(tree.resolve("f50"));
    assertThat(inbox()).containsExactly("t");
  }

  @Test
  void confirmingFillsTheGapsOfALinkThatThePlanDoesNotCover() throws Exception {
    file("w/long", 1_000_000, 1);
    file("w/short", 1_000, 2);
    Path key = folder.resolve("key");
    Call.of("keygen %s", key).endsWith(0);
    Impairments link = Impairments.builder().loss(0.05).burst(8).build();

    try (Call receiver =
            Call.receive("--once --wait 100ms --key %s --out %s", key, folder.resolve("in"));
        LossyProxy proxy =
            LossyProxy.builder()
                .impairments(link)
                .backwardImpairments(Impairments.NONE)
                .seed(1)
                .start(receiver.socketAddress());
        Call sender =
            Call.of(
                "send --confirm --fec 50+2 --key %s --to %s --watch %s",
                key, Addresses.format(proxy.localAddress()), folder.resolve("w"))) {
      Call.await("the move", () -> Files.exists(folder.resolve("w/.sent/short")));
      assertThat(folder.resolve("in/long")).hasSameBinaryContentAs(folder.resolve("w/.sent/long"));
      assertThat(proxy.forward().lost()).isGreaterThan(20);
      assertThat(proxy.backward().receivedBytes()).isBetween(1L, proxy.forward().sentBytes() / 25);
      proxy.impair(Impairments.NONE);
      sender.stop().endsWith(0);
    }
    assertThat(inbox()).containsExactly(".anyorder-keep", "long", "short");
  }

  @Test
  void aSilentReceiverConfirmsNothing() throws Exception {
    Path file = file("f", 10, 1);
    Path report = folder.resolve("report");
    try (Call receiver =
            Call.receive("--silent --report %s --out %s", report, folder.resolve("in"));
        Call sender = Call.of("send --confirm --to %s %s", receiver.address(), file)) {
      Call.await("the file", () -> Files.exists(folder.resolve("in/f")));
      sender.awaitError("no answer from the receiver yet");
      assertThat(sender.stop().endsWith(1).err()).contains("before the receiver had confirmed");
    }
    assertThat(Call.reported(report, "answers_sent")).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--passes 2|needs files",
        "--confirm --udp-in :1|needs files",
        "--only x|needs the PATHs",
        "--passes 0 .|not a number of passes",
        "--passes forever --watch .|never ends",
        "--outage 11m .|from 0 to 10 minutes"
      })
  void whatCannotWorkIsRefused(String options, String reason) throws Exception {
    assertThat(Call.of("send --to 127.0.0.1:9 " + options).endsWith(2).err()).contains(reason);
  }
}

package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each way to repair a file, when the file is sent compressed. */
class CompressedFilesTest {
  private static final int SIZE = 1_000_000;
  private static final String BARE = "--outage 0s --fec 50+2 --latency 1s ";

  @TempDir Path folder;
  private Path file;

  /** Hexadecimal digits shrink to about half. */
  @BeforeEach
  void writeFile() throws IOException {
    file =
        Files.writeString(
            folder.resolve("f"), HexFormat.of().formatHex(Call.randomBytes(SIZE / 2, 1)));
  }

  private List<byte[]> record(String options, Object... values) throws Exception {
    return Tap.record(new byte[0], folder, "--compress " + options, values);
  }

  private static List<byte[]> withGap(List<byte[]> packets, int from) {
    packets.subList(from, from + 30).clear();
    return packets;
  }

  private String play(List<byte[]> packets, int status, String wait) throws Exception {
    try (Call receiver =
        Call.receive(
            "--once --wait %s --missing %s --out %s",
            wait, folder.resolve("missing"), folder.resolve("in"))) {
      Tap.replay(packets, receiver.socketAddress());
      receiver.endsWith(status);
      if (status == 0) {
        assertThat(folder.resolve("in/f")).hasSameBinaryContentAs(file);
      }
      return receiver.err();
    }
  }

  @Test
  void outageParityRepairsIt() throws Exception {
    assertThat(
            play(withGap(record("--outage 200ms --rate 20M --fec 50+2 %s", file), 100), 0, "500ms"))
        .contains("from outage parity");
  }

  @Test
  void twoPassesMakeUpForEachOther() throws Exception {
    List<byte[]> packets = record(BARE + "--passes 2 %s", file);
    assertThat(packets.stream().mapToInt(packet -> packet.length).sum()).isLessThan(SIZE * 13 / 10);
    play(withGap(withGap(packets, packets.size() - 100), 100), 0, "100ms");
  }

  @Test
  void onlyWhatIsMissingCompletesWhatWasKept() throws Exception {
    List<byte[]> first = withGap(record(BARE + "%s", file), 100);
    assertThat(play(first, 1, "100ms")).contains("lost f: part of it never came");
    List<byte[]> rest = record(BARE + "--only %s %s", folder.resolve("missing"), file);
    assertThat(rest).hasSizeLessThan(first.size() / 2);
    play(rest, 0, "100ms");
  }

  @Test
  void confirmingFillsItsGaps() throws Exception {
    try (Call receiver = Call.receive("--wait 100ms --out %s", folder.resolve("in"));
        LossyProxy proxy =
            LossyProxy.builder()
                .impairments(Impairments.builder().loss(0.05).burst(8).build())
                .backwardImpairments(Impairments.NONE)
                .seed(1)
                .start(receiver.socketAddress())) {
      Call.of(
              "send --compress --confirm --outage 0s --fec 50+2 --to %s %s",
              Addresses.format(proxy.localAddress()), file)
          .endsWith(0);
      assertThat(proxy.forward().lost()).isGreaterThan(10);
      assertThat(folder.resolve("in/f")).hasSameBinaryContentAs(file);
    }
  }
}

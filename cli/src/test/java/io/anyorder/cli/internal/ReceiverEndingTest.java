package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import java.io.IOException;
import java.io.OutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** How a receiver ends, and what it says then. */
class ReceiverEndingTest {
  @TempDir Path folder;

  @Test
  void invalidPacketsDoNotPutTheTimeoutOff() throws Exception {
    try (Call receiver = Call.receive("--timeout 1s");
        DatagramSocket socket = new DatagramSocket()) {
      InetSocketAddress to = receiver.socketAddress();
      long start = System.nanoTime();
      while (receiver.isRunning() && System.nanoTime() - start < 10e9) {
        socket.send(new DatagramPacket(new byte[1400], 1400, to));
      }
      assertThat(receiver.isRunning()).isFalse();
      assertThat(receiver.endsWith(1).err()).contains("timed out");
    }
  }

  @Test
  void aStopThatDiscardsDataIsALoss() throws Exception {
    byte[] input = "a line\n".repeat(20_000).getBytes(UTF_8);
    List<byte[]> packets = Tap.record(input, folder, "--lines --fec 20+1");
    try (Call receiver = Call.receive("")) {
      Tap.replay(packets.subList(0, 30), receiver.socketAddress());
      assertThat(receiver.stop().endsWith(1).err())
          .contains("was still incomplete", "lost for good     an unknown amount");
    }
  }

  @Test
  void theSummaryCountsContentAndOwnsUpToUnnamedFiles() throws Exception {
    Path tree = Files.createDirectory(folder.resolve("tree"));
    for (int i = 0; i < 100; i++) {
      Files.writeString(tree.resolve("f" + i), "ab");
    }
    try (Call receiver = Call.receive("--out %s", folder.resolve("in"))) {
      Call.of("send --to %s %s", receiver.address(), tree).endsWith(0);
      receiver.awaitError("more files, not named here");
      assertThat(receiver.stop().endsWith(0).err()).contains("delivered         200 B, 100 files");
    }
  }

  @Test
  void aLosslessRunEndsWithoutAdvice() throws Exception {
    try (Call receiver = Call.receive("--once")) {
      Call.reading(new byte[10], "send --to %s", receiver.address()).endsWith(0);
      assertThat(receiver.endsWith(0).err().strip()).endsWith("lost for good     nothing");
    }
  }

  @Test
  void adviceOnLossNamesTheCureForAShaper() {
    Counters counters = new Counters();
    counters.add(Counter.PACKETS_EXPECTED, 100);
    counters.add(Counter.BLOCKS_LOST, 1);
    assertThat(Summaries.adviseOnLoss(counters).orElseThrow()).contains("netem", "--batch 1");
  }

  @Test
  void parityIsStatedAsAShareOfTheData() {
    Counters counters = new Counters();
    counters.add(Counter.PACKETS_SENT, 14);
    counters.add(Counter.PARITY_PACKETS_SENT, 4);
    assertThat(Summaries.sent(counters, 4, Duration.ZERO))
        .startsWith("sent 4 B ")
        .contains("40.0% parity overhead");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void anOutputFailsOnceItsFileIsDeletedUnlessItNeverHadAName() throws Exception {
    Path file = folder.resolve("out");
    try (OutputStream out = Files.newOutputStream(file);
        Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      Path descriptor = open.filter(each -> leadsTo(each, file)).findAny().orElseThrow();
      OutputStream guarded = DeletionGuard.around(out, descriptor);
      guarded.write(new byte[1]);
      Files.delete(file);
      assertThatThrownBy(() -> guarded.write(new byte[1])).hasMessage("its file was deleted");
      assertThat(DeletionGuard.around(out, descriptor)).isSameAs(out);
    }
  }

  private static boolean leadsTo(Path descriptor, Path file) {
    try {
      return Files.isSameFile(descriptor, file);
    } catch (IOException closed) {
      return false;
    }
  }
}

package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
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
}

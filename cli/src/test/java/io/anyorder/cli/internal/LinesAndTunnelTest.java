package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The two kinds of flow that carry on past a loss. */
class LinesAndTunnelTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "ISO-8859-1"})
  void linesArriveByteForByte(String encoding) throws Exception {
    byte[] input =
        ("mac\rdos\r\nunix é\n\n\0" + "x".repeat(200_000) + "\nno ending").getBytes(encoding);
    try (Call receiver = Call.receive("--once")) {
      Call.reading(input, "send --lines --to %s", receiver.address()).endsWith(0);
      assertThat(receiver.endsWith(0).out()).isEqualTo(input);
    }
  }

  @Test
  void aLostLineNeverSplicesItsNeighbours() throws Exception {
    List<String> lines =
        IntStream.range(0, 500).mapToObj(i -> i + "-".repeat(i * 7 % 1500) + i).toList();
    byte[] input = (String.join("\n", lines) + "\n").getBytes(UTF_8);
    List<byte[]> packets = Tap.record(input, folder, "--lines --fec 20+1");
    try (Call receiver = Call.receive("--once --wait 100ms")) {
      Tap.replay(Tap.withoutBlock(packets, 3), receiver.socketAddress());
      List<String> output = new String(receiver.endsWith(1).out(), UTF_8).lines().toList();
      assertThat(output).hasSizeBetween(400, 499).endsWith(lines.get(499));
      assertThat(lines).containsSubsequence(output);
      assertThat(receiver.err())
          .contains("lost for good     " + (500 - output.size()) + " message");
    }
  }

  @ParameterizedTest
  @CsvSource({"'', 0", "half, 1"})
  void aStopSendsTheWholeLinesAndOwnsUpToACutOne(String rest, int status) throws Exception {
    var pipe = new PipedOutputStream();
    try (Call receiver = Call.receive("--once --wait 100ms");
        Call sender =
            Call.reading(new PipedInputStream(pipe), "send --lines --to %s", receiver.address())) {
      pipe.write(("whole\n" + rest).getBytes(UTF_8));
      pipe.flush();
      Call.await("the first line", () -> receiver.out().length > 0);
      sender.stop().endsWith(status);
      assertThat(receiver.endsWith(status).out()).asString().isEqualTo("whole\n");
    }
  }

  @Test
  void streamsSentAtOnceComeOutOneAfterAnother() throws Exception {
    try (Call receiver = Call.receive("")) {
      List<Call> senders = new ArrayList<>();
      for (String letter : List.of("a", "b", "c")) {
        senders.add(
            Call.reading(
                letter.repeat(500_000).getBytes(UTF_8),
                "send --rate 15M --to %s",
                receiver.address()));
      }
      for (Call sender : senders) {
        sender.endsWith(0);
      }
      Call.await("all three", () -> receiver.out().length == 1_500_000);
      String output = new String(receiver.stop().endsWith(0).out(), UTF_8);
      assertThat(output.replaceAll("a+", "A").replaceAll("b+", "B").replaceAll("c+", "C"))
          .hasSize(3);
    }
  }

  @Test
  void aRestartedReceiverPicksUpARunningFlow() throws Exception {
    var pipe = new PipedOutputStream();
    Call first = Call.receive("");
    try (Call sender =
        Call.reading(
            new PipedInputStream(pipe), "send --adapt=false --lines --to %s", first.address())) {
      pipe.write("one\n".getBytes(UTF_8));
      pipe.flush();
      Call.await("the first line", () -> first.out().length > 0);
      first.stop().endsWith(0);
      try (Call second = Call.of("receive --once --wait 100ms --listen %s", first.address())) {
        second.address();
        pipe.write("two\n".getBytes(UTF_8));
        pipe.close();
        sender.endsWith(0);
        assertThat(second.endsWith(1).out()).asString().isEqualTo("two\n");
        assertThat(second.err()).contains("lost 1 line");
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--loss 5%, true",
    "--window=false, false",
    "--fec 4+2, false",
    "--outage 100ms, false",
    "--lines, false"
  })
  void datagramsUseTheWindowCodeUnlessAnOptionNeedsBlocks(String option, boolean usesWindow)
      throws Exception {
    try (Tap link = new Tap();
        Call sender =
            Call.of(
                "send --adapt=false --udp-in 127.0.0.1:0 " + option + " --to %s", link.address())) {
      Tap.replay(List.of(new byte[1]), sender.socketAddress());
      assertThat(link.await(1).get(0)[1] % 8 == 3).isEqualTo(usesWindow);
    }
  }

  @Test
  void theTunnelCarriesAnyDatagramOnce() throws Exception {
    List<byte[]> datagrams =
        IntStream.of(0, 1, 1199, 1200, 1280, 1500, 2049, 9000, 65_507)
            .mapToObj(size -> Call.randomBytes(size, size))
            .toList();
    Impairments link =
        Impairments.builder().loss(0.05).duplicate(0.3).corrupt(0.02).junk(0.1).build();
    try (Tap end = new Tap();
        Call receiver = Call.receive("--once --udp-out %s", end.address());
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(4).start(receiver.socketAddress());
        Call sender =
            Call.of(
                "send --loss 20% --udp-in 127.0.0.1:0 --to %s",
                Addresses.format(proxy.localAddress()))) {
      Tap.replay(datagrams, sender.socketAddress());
      end.await(datagrams.size());
      sender.stop().endsWith(0);
      receiver.endsWith(0);
      assertThat(end.await(0)).containsExactlyInAnyOrderElementsOf(datagrams);
    }
  }

  @ParameterizedTest
  @CsvSource({"[::1], [::1], IPv6", "127.0.0.1, 127.0.0.1, IPv4", "'', localhost, IPv"})
  void bothFamiliesAndNamesWork(String listen, String host, String family) throws Exception {
    org.junit.jupiter.api.Assumptions.assumeTrue(
        !host.contains(":")
            || NetworkInterface.getByInetAddress(InetAddress.getByName("::1")) != null,
        "this machine has no IPv6 loopback");
    try (Call receiver = Call.of("receive --once --no-key --listen %s", listen + ":0")) {
      String to = host + ":" + receiver.socketAddress().getPort();
      assertThat(Call.reading(new byte[5000], "send --to %s", to).endsWith(0).err())
          .contains(family);
      assertThat(receiver.endsWith(0).out()).hasSize(5000);
    }
  }
}

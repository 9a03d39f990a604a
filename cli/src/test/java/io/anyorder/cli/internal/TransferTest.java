package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Streams and single files, from {@code send} to {@code receive} over real sockets. */
class TransferTest {
  private static final byte[] NOTHING = {};

  @TempDir Path folder;

  @Test
  void aFileCrossesABadLinkAndNothingComesBack() throws Exception {
    Path file = Files.write(folder.resolve("ten.bin"), Call.randomBytes(10_000_000, 1));
    Impairments link =
        Impairments.builder()
            .loss(0.10)
            .duplicate(0.05)
            .corrupt(0.02)
            .junk(0.02)
            .jitter(Duration.ofMillis(30))
            .build();
    try (Call receiver = Call.receive("--silent --once --out %s", folder.resolve("in"));
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(1).start(receiver.socketAddress())) {
      Call.of("send --loss 15% --to %s %s", Addresses.format(proxy.localAddress()), file)
          .endsWith(0);
      receiver.endsWith(0);
      assertThat(folder.resolve("in/ten.bin")).hasSameBinaryContentAs(file);
      assertThat(proxy.forward().lost()).isGreaterThan(1000);
      assertThat(proxy.backward().received()).isZero();
      assertThat(receiver.err()).contains("lost for good     nothing");
    }
  }

  @Test
  void aStreamSurvivesWrongPacketsWithValidChecksums() throws Exception {
    byte[] input = Call.randomBytes(3_000_000, 2);
    Impairments link = Impairments.builder().loss(0.05).substitute(0.03).build();
    try (Call receiver = Call.receive("--once");
        LossyProxy proxy =
            LossyProxy.builder().impairments(link).seed(2).start(receiver.socketAddress())) {
      Call.reading(
              input, "send --fec 100+40 --rate 50M --to %s", Addresses.format(proxy.localAddress()))
          .endsWith(0);
      assertThat(receiver.endsWith(0).out()).isEqualTo(input);
      assertThat(proxy.forward().substituted()).isGreaterThan(50);
    }
  }

  @Test
  void aRecordedStreamMayBeReplayedInAnyOrder() throws Exception {
    byte[] input = Call.randomBytes(5_000_000, 3);
    List<byte[]> packets = Tap.record(input, folder, "");
    Collections.shuffle(packets, new Random(3));
    try (Call receiver = Call.receive("--once")) {
      Tap.replay(packets, receiver.socketAddress());
      assertThat(receiver.endsWith(0).out()).isEqualTo(input);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 65_536, 65_537})
  void shortInputsSurviveALostFirstPacket(int length) throws Exception {
    byte[] input = Call.randomBytes(length, length);
    Path file = Files.write(folder.resolve("short"), input);
    List<byte[]> asStream = Tap.record(input, folder, "");
    List<byte[]> asFile = Tap.record(NOTHING, folder, "%s", file);
    for (List<byte[]> packets : List.of(asStream, asFile)) {
      try (Call receiver = Call.receive("--once")) {
        Tap.replay(packets.subList(1, packets.size()), receiver.socketAddress());
        assertThat(receiver.endsWith(0).out()).isEqualTo(input);
      }
    }
    try (Call receiver = Call.receive("--once --out %s", folder.resolve("in"))) {
      Tap.replay(asFile.subList(1, asFile.size()), receiver.socketAddress());
      receiver.endsWith(0);
      assertThat(folder.resolve("in/short")).hasBinaryContent(input);
    }
  }

  @Test
  void losingTheLastPacketsIsRepairedOrLeavesNoFile() throws Exception {
    Path file = Files.write(folder.resolve("tail"), Call.randomBytes(1 << 20, 4));
    List<byte[]> packets = Tap.record(NOTHING, folder, "%s", file);
    try (Call receiver = Call.receive("--once --out %s", folder.resolve("four"))) {
      Tap.replay(packets.subList(0, packets.size() - 4), receiver.socketAddress());
      receiver.endsWith(0);
      assertThat(folder.resolve("four/tail")).hasSameBinaryContentAs(file);
    }
    try (Call receiver = Call.receive("--once --timeout 1s --out %s", folder.resolve("many"))) {
      Tap.replay(packets.subList(0, packets.size() - 500), receiver.socketAddress());
      assertThat(receiver.endsWith(1).err()).contains("timed out");
      assertThat(folder.resolve("many").toFile().list()).containsExactly(".anyorder-keep");
    }
  }

  @Test
  void aStreamStopsAtAGapAndNamesTheOffset() throws Exception {
    byte[] input = Call.randomBytes(1_200_000, 5);
    List<byte[]> all = Tap.record(input, folder, "--fec 100+4");
    // One gap would be taken for an outage if this host paused in it, but heavy, even loss is not.
    List<byte[]> packets =
        IntStream.range(0, all.size())
            .filter(i -> i % 3 == 0 || Tap.blockOf(all.get(i)) < 2 || Tap.blockOf(all.get(i)) > 8)
            .mapToObj(all::get)
            .toList();
    try (Call receiver = Call.receive("--wait 100ms")) {
      Tap.replay(packets, receiver.socketAddress());
      byte[] output = receiver.endsWith(1).out();
      assertThat(output).hasSizeBetween(1, 300_000).isEqualTo(Arrays.copyOf(input, output.length));
      assertThat(receiver.err()).contains("stops at offset " + output.length, "--loss");
    }
  }

  @Test
  void aLargeMtuNeedsNoSettingAtTheReceiver() throws Exception {
    byte[] input = Call.randomBytes(300_000, 6);
    try (Call receiver = Call.receive("--once")) {
      Call.reading(input, "send --mtu 9000 --to %s", receiver.address()).endsWith(0);
      assertThat(receiver.endsWith(0).out()).isEqualTo(input);
    }
  }

  @Test
  void aClosedPipeIsOneLine() throws Exception {
    OutputStream closed =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            throw new IOException("Broken pipe");
          }
        };
    try (Call receiver = Call.writing(closed, "receive --listen 127.0.0.1:0")) {
      Call.reading(new byte[10], "send --adapt=false --to %s", receiver.address()).endsWith(0);
      assertThat(receiver.endsWith(1).err())
          .contains("cannot write to standard output: Broken pipe");
    }
  }

  @Test
  void anInputThatFailsIsNotEndedAsIfItWereWhole() throws Exception {
    InputStream failing =
        new java.io.SequenceInputStream(
            new ByteArrayInputStream(new byte[100]),
            new InputStream() {
              @Override
              public int read() throws IOException {
                throw new IOException("Input/output error");
              }
            });
    try (Call receiver = Call.receive("--once --timeout 1s")) {
      Call sender = Call.reading(failing, "send --to %s", receiver.address()).endsWith(1);
      assertThat(sender.err()).contains("cannot read the input");
      assertThat(receiver.endsWith(1).err()).contains("cut off at offset 100");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          send --to 127.0.0.1:9 --mtu 100          | 2 | MTU must be from 256
          send --to 127.0.0.1:9 --fec 70000+1      | 2 | is impossible
          send --to 127.0.0.1:9 --loss 5           | 2 | write 5% or 0.05
          send --to 127.0.0.1:9 --loss 100%        | 2 | loss
          send --to 127.0.0.1:9 --lines pom.xml    | 2 | choose one input
          send --to 127.0.0.1:9 --window --fec 8+2 | 2 | --fec needs blocks, and --window
          send --to 127.0.0.1:9 --window --outage 1s | 2 | --outage needs blocks, and --window
          send --to 127.0.0.1:9 --window --code check:q=256,l=64,h=2 | 2 | --code needs blocks, and --window
          send --to 127.0.0.1:9 no-such-file       | 1 | no such file
          send --to 127.0.0.1:9 --watch pom.xml    | 1 | not a folder
          receive --listen 127.0.0.1:0 --memory 1k | 2 | at least 2MiB
          receive --listen 127.0.0.1:0 --out pom.xml | 1 | not a folder
          """)
  void whatCannotWorkIsRefusedAtTheStart(String words, int status, String message)
      throws Exception {
    assertThat(Call.of(words).endsWith(status).err()).hasLineCount(1).contains(message);
  }
}

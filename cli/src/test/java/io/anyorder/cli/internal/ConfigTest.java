package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.process.StopSignal;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The configuration file. In the texts here, a semicolon stands for a line's end. */
class ConfigTest {
  @TempDir Path folder;

  private Path file(String text) throws IOException {
    return Files.writeString(folder.resolve("a.toml"), text.replace(';', '\n'));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "send|rtae = '1M'|2: rtae|did you mean rate?",
        "send|[channel.a];tcp_in = ':1'|3: tcp_in|did you mean tcp-in?",
        "send|[chanel.a]|2: chanel|did you mean channel?",
        "send|listen = ':1'|2: listen|the file of the other end?",
        "receive|to = 'host:1'|2: to|the file of the other end?",
        "send|rate = 20M|2: |needs straight quotes",
        "send|rate = 'fast'|2: rate|fast",
        "send|rate =\u00a0'1M'|2: |no-break space",
        "send|version = 2|2: version|only version = 1",
        "send|[channel.a];priority = 'top'|3: priority|top",
        "send|[channel.a];lines = 'yes'|3: lines|true or false",
        "send|[channel.a];mtu = 1400|3: mtu|above the first table",
        "send|[channel.'../a']|2: ../a|1 to 32 letters",
        "send|[channel.a];watch = 'w';[channel.b];watch = './w'|5: watch|in use by the channel a",
        "send|compress = true;[channel.a];udp-in = ':1';compress = true|5: compress|needs files",
        "send|passes = 2;[channel.a];watch = 'w';passes = 'forever'|5: passes|never ends",
        "receive|[channel.a];uot = 'in'|3: uot|did you mean out?",
        "receive|[channel.a];out = 'in';tcp-out = '127.0.0.1:1'|3: out|choose one output"
      })
  void aMistakeIsNamedWithItsPlace(String command, String text, String place, String reason)
      throws Exception {
    Path file = file((command.equals("send") ? "to" : "listen") + " = '127.0.0.1:9';" + text);
    assertThat(Call.of(command + " --check --config %s", file).endsWith(2).err())
        .contains(file + ":" + place, reason);
  }

  @Test
  void aTypedOptionCountsBeforeTheFileAndTheFileBeforeAVariable() throws Exception {
    String call = "send --check --to 127.0.0.1:9 --config ";
    Call.of(call + "%s --rate 1M", file("version = 1;rate = 'bad'")).endsWith(0);
    for (String text : List.of("rate = '1M'", "")) {
      var quiet = new PrintWriter(new StringWriter());
      List<String> args =
          Stream.concat(Stream.of(call.split(" ")), Stream.of(file(text).toString())).toList();
      assertThat(
              Main.run(
                  args,
                  Map.of("ANYORDER_RATE", "bad"),
                  quiet,
                  quiet,
                  new StopSignal(false, false),
                  Call.NO_STREAMS))
          .isEqualTo(text.isEmpty() ? 2 : 0);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--only list",
        "--lines",
        "--watch w",
        "--udp-in :1",
        "--tcp-in :1",
        "--unix-in s",
        "f"
      })
  void aTypedInputIsRefusedBesideChannels(String input) throws Exception {
    Path file = file("to = '127.0.0.1:9';[channel.a];watch = 'w'");
    assertThat(Call.of("send --check --config %s " + input, file).endsWith(2).err())
        .contains("each input belongs to one of them");
  }

  @ParameterizedTest
  @CsvSource({
    "'to = ', [, 1, ]",
    "'to = ', [, '', ''",
    "'to = ', {a=, 1, }",
    "'', a., a=1, ''",
    "[, a., a], ''",
    "[[channel., a., a]], ''"
  })
  void deepNestingIsOneLine(String start, String open, String middle, String close)
      throws Exception {
    for (int depth : List.of(100, 1_000, 100_000)) {
      Path file = file(start + open.repeat(depth) + middle + close.repeat(depth));
      assertThat(Call.of("send --check --config %s", file).endsWith(2).err())
          .hasLineCount(1)
          .contains(file.toString());
    }
  }

  @Test
  void aCheckLeavesThePortOfTheMetricsAlone() throws Exception {
    try (var taken = new ServerSocket(0, 0, InetAddress.getByName("127.0.0.1"))) {
      Path file = file("listen = '127.0.0.1:9';metrics = '127.0.0.1:" + taken.getLocalPort() + "'");
      Call.of("receive --check --config %s", file).endsWith(0);
    }
  }

  @Test
  void anEmptyFileIsNamed() throws Exception {
    assertThat(Call.of("send --config %s", file("")).endsWith(2).err())
        .contains("--to", "a.toml does not set it");
  }

  @Test
  void aChannelInheritsWhatItDoesNotSet() throws Exception {
    Files.writeString(folder.resolve("f"), "a".repeat(100_000));
    try (Call receiver = Call.receive("--out %s", folder.resolve("in"))) {
      Path file =
          file(
              "compress = true;report = 'report';[channel.a];path = 'f';[channel.b];path = 'f';compress = false");
      Call.of("send --to %s --config %s", receiver.address(), file).endsWith(0);
    }
    assertThat(Call.reported(folder.resolve("report"), "channel.a.bytes_sent"))
        .isBetween(1L, 20_000L);
    assertThat(Call.reported(folder.resolve("report"), "channel.b.bytes_sent"))
        .isGreaterThan(100_000);
  }

  @Test
  void aHundredChannelsGoBelowOneFolderAnd129AreRefused() throws Exception {
    Files.writeString(folder.resolve("f"), "hello");
    try (Call receiver = Call.receive("--out %s", folder.resolve("in"))) {
      String call = "send --rate 5M --to " + receiver.address() + " --config %s";
      assertThat(Call.of(call, channels(129)).endsWith(2).err())
          .contains("a.toml:257: c128: the limit is 128 channels");
      Call.of(call, channels(100)).endsWith(0);
      for (int i = 0; i < 100; i++) {
        Path file = folder.resolve("in/c" + i + "/f");
        Call.await(file, () -> Files.exists(file));
        assertThat(file).hasContent("hello");
      }
      assertThat(receiver.stop().endsWith(0).err())
          .containsPattern("c99: +5 \\w+, 1 file; nothing lost");
    }
  }

  private Path channels(int count) throws IOException {
    return file(
        IntStream.range(0, count)
            .mapToObj(i -> "[channel.c" + i + "];path = 'f';")
            .collect(Collectors.joining()));
  }
}

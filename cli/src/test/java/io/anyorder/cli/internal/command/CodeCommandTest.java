package io.anyorder.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CodeCommandTest {
  @Test
  void infoShowsTheTypeAndTheBound() throws Exception {
    assertThat(output(run("", "info tagged:q=256,l=16,h=4").endsWith(0)))
        .contains("[12, 96, 10; 16]", "0.5000", "(96 bits)", "bound");
    assertThat(output(run("", "info check:q=256,l=64,h=2 --json").endsWith(0)))
        .contains("\"size\": \"", "\"bits\": 205", "\"corrects\": 2", "\"bound_bits\": 212");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plain:q=9,l=3,sets=true",
        "hamming",
        "golay:w=8",
        "bch:n=31,h=3",
        "tagged:q=256,l=16,h=4",
        "runs:q=4,l=16",
        "sidon:q=8,l=20,h=2",
        "check:q=256,l=64,h=2"
      })
  void decodesWhatItEncodes(String spec) throws Exception {
    String words = output(run("0\r\n\r\n 007 \r\n13", "encode " + spec).endsWith(0));
    assertThat(output(run(words, "decode " + spec).endsWith(0))).isEqualTo("0\n7\n13\n");
  }

  @Test
  void anUndecodableLineIsMarkedAndFailsAtTheEnd() throws Exception {
    String lines = "3:1 99999999999999999999999:0 1:1\n\n2:3\n";
    assertThat(output(run(lines, "decode tagged:q=4,l=3,h=2").endsWith(1))).isEqualTo("1\n?\n3\n");
  }

  @Test
  void theUndecodableLinesAreListed() throws Exception {
    String decode = "decode tagged:q=4,l=3,h=2";
    assertThat(run("2:3\n\n2:3\n", decode).endsWith(1).err()).contains("decode line 2;");
    assertThat(run("2:3\n" + "\n".repeat(12), decode).endsWith(1).err())
        .contains("lines 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 2 more;");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1/16|encode hamming|2|line 2: '16' is too large",
        "-1|encode hamming|2|line 1: '-1' is not a message",
        "/1 x|decode hamming|2|line 2: 'x' is not a symbol",
        "3|decode runs:q=4,l=8|2|write tag:symbol",
        "0|show hamming|2|info, encode or decode",
        "0|info turbo|2|the codes are plain",
        "0|info book:no-such-book|1|no such file"
      })
  void aMistakeGetsOneLine(String input, String words, int status, String message)
      throws Exception {
    assertThat(run(input.replace('/', '\n'), words).endsWith(status).err())
        .contains(message)
        .hasLineCount(1);
  }

  private static Call run(String input, String words) {
    return Call.reading(input.getBytes(UTF_8), "code " + words);
  }

  private static String output(Call call) {
    return new String(call.out(), UTF_8);
  }
}

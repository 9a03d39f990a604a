package io.anyorder.cli.internal.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScreenTest {
  private final PrintWriter out = new PrintWriter(new StringWriter());

  @ParameterizedTest
  @CsvSource({
    "true, xterm, '', true",
    "true, xterm, 1, false",
    "true, dumb, '', false",
    "false, xterm, '', false"
  })
  void colourNeedsATerminalThatWantsIt(
      boolean terminal, String term, String noColor, boolean coloured) {
    var screen = new Screen(out, terminal, true, Map.of("TERM", term, "NO_COLOR", noColor));
    assertThat(screen.sign(Mark.RESTORED)).isEqualTo(coloured ? "\033[1;32m▲\033[0m" : "▲");
  }

  @Test
  void aNameCannotControlTheTerminalOrLeaveTheCharset() {
    assertThat(new Screen(out, true, true, Map.of()).fit("é\033[2J\n", 30)).isEqualTo("é?[2J?");
    assertThat(new Screen(out, true, false, Map.of()).fit("éabcdefgh", 8)).isEqualTo("?abcd...");
  }
}

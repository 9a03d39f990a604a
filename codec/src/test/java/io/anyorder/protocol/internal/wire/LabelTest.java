package io.anyorder.protocol.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LabelTest {
  private static final HexFormat HEX = HexFormat.of();

  private static SymbolLayout symbol(String hex) {
    byte[] bytes = HEX.parseHex(hex.replace(" ", ""));
    var symbol = new SymbolLayout(100);
    symbol.clear(bytes.length);
    System.arraycopy(bytes, 0, symbol.bytes(), 0, bytes.length);
    return symbol;
  }

  @ParameterizedTest
  @CsvSource({
    "0000 03 05 026869, LINES, '', 0",
    "0000 07 05 0303 6c6f67 026869, LINES, log, 0",
    "0000 0f 05 01 0303 6c6f67 036869, LINES, log, 1",
    "0000 07 05 0700 026869, LINE_BATCHES, '', 0"
  })
  void goldenSymbols(String hex, Content content, String channel, int offset) {
    SymbolLayout symbol = symbol(hex);
    var label = new Label(content, channel);
    assertThat(symbol.parse()).isTrue();
    assertThat(symbol.label()).isEqualTo(label);
    assertThat(symbol.start()).isEqualTo(new Position(5, offset));
    assertThat(symbol.end()).isEqualTo(new Position(6, 0));
    assertThat(label.flags()).isEqualTo(symbol.bytes()[SymbolLayout.FLAGS_AT] & 7);
    assertThat(label.toBytes())
        .isEqualTo(Arrays.copyOfRange(symbol.bytes(), offset == 0 ? 4 : 5, symbol.recordsStart()));
  }

  @ParameterizedTest
  @EnumSource(names = "CONTROL", mode = EnumSource.Mode.EXCLUDE)
  void theLongestNameSurvivesARoundTrip(Content content) {
    var label = new Label(content, "Az09-_".repeat(5) + "xx");
    assertThat(Label.read(label.toBytes(), 0, 34, new Label(content, "other"))).isEqualTo(label);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new Label(content, label.channel() + "x"));
  }

  @ParameterizedTest
  @CsvSource({
    "'', absent", "03, no length", "0302 61, cut short", "03ff 61, too long", "0300, needless",
    "0501 61, control", "0801 61, unknown content", "0302 2e2e, dots", "0303 612f62, slash",
        "0302 61e9, not ASCII"
  })
  void aMalformedLabelSpoilsItsSymbol(String label, String why) {
    assertThat(symbol("0000 07 00" + label).parse()).as(why).isFalse();
  }
}

package io.anyorder.cli.internal.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

class ConvertersTest {
  private static final Map<String, ITypeConverter<?>> CONVERTERS =
      Map.of(
          "chance", new Converters.Probability(),
          "rate", new Converters.Rate(),
          "size", new Converters.Size(),
          "time", Converters::duration,
          "fec", BlockShape::parse,
          "listen", HostPort::parse,
          "to", new Converters.RemoteAddress());

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          chance | 5%          | 0.05
          chance | 0.5 %       | 0.005
          chance | .05         | 0.05
          chance | 1E-9        | 1.0E-9
          chance | 0           | 0.0
          chance | 100%        | 1.0
          rate   | 100M        | 100000000
          rate   | 100mbit     | 100000000
          rate   | 100 Mbps    | 100000000
          rate   | 100MBIT/S   | 100000000
          rate   | 1.5G        | 1500000000
          rate   | 500k        | 500000
          rate   | 9600        | 9600
          size   | 256MiB      | 268435456
          size   | 256m        | 268435456
          size   | 1GB         | 1000000000
          size   | 1.5 kib     | 1536
          size   | 4096        | 4096
          time   | 20ms        | PT0.02S
          time   | 1.5S        | PT1.5S
          time   | 2m          | PT2M
          time   | 250µs       | PT0.00025S
          time   | 0           | PT0S
          fec    | 32 + 8      | 32+8
          fec    | 4+0         | 4+0
          listen | :9000       | :9000
          listen | [::1]:0     | [::1]:0
          to     | relay.test:53 | relay.test:53
          """)
  void reads(String kind, String text, String expected) throws Exception {
    assertThat(CONVERTERS.get(kind).convert(text)).hasToString(expected);
    assertThat(CONVERTERS.get(kind).convert("\u00a0 " + text + "\r\n")).hasToString(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          chance | 5        | ambiguous: write 5% or 0.05
          chance | 1        | ambiguous: write 1% (0.01) or 100%
          chance | 101%     | from 0 to 100%
          chance | -1%      | from 0 to 100%
          chance | 0,05     | such as 5% or 0.05
          chance | NaN      | such as 5% or 0.05
          rate   | 100MB    | ambiguous: write 100Mbit or 800Mbit
          rate   | 100mb/s  | ambiguous: write 100Mbit or 800Mbit
          rate   | 100MBps  | ambiguous: write 100Mbit or 800Mbit
          rate   | 0        | more than 0
          rate   | 1e99G    | too large
          size   | 5 pages  | such as 256MiB
          time   | 20       | ambiguous: write 20ms or 20s
          time   | ''       | such as 20ms
          fec    | 0+8      | 1 or more data packets
          fec    | 32:8     | such as 32+8
          listen | ::1:9000 | [::1]:9000
          listen | 9000     | HOST:PORT
          listen | [a]:9000 | no IPv6 address
          listen | a:65536  | above 65535
          to     | :9000    | 127.0.0.1:9000
          to     | a:0      | from 1 to 65535
          """)
  void refuses(String kind, String text, String advice) {
    assertThatThrownBy(() -> CONVERTERS.get(kind).convert(text))
        .isInstanceOf(TypeConversionException.class)
        .hasMessageContaining(advice);
  }

  @Test
  void anAddressKeepsItsName() throws Exception {
    assertThat(HostPort.parse("localhost:9").resolve().getHostString()).isEqualTo("localhost");
    assertThat(HostPort.parse(":9").resolve().getAddress().isAnyLocalAddress()).isTrue();
  }
}

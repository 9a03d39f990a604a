package io.anyorder.cli.internal.options;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.cli.internal.Main;
import io.anyorder.cli.internal.process.StopSignal;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which source gives an option its value, and which one an error names. */
class SettingsTest {
  private final StringWriter err = new StringWriter();

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          FEC=10+4        | send --loss 30%       | ANYORDER_FEC: it conflicts with the typed --loss
          FEC=10+4        | send --adapt          |
          RISK=1e-3       | send --fec=4+4        | ANYORDER_RISK: it conflicts with the typed --fec
          BURST=2         | send --loss 30%       |
          LINES=Yes       | send a                | ANYORDER_LINES: it conflicts with the typed PATH
          LINES=0         | send a                |
          WATCH=d         | send -- -a            | ANYORDER_WATCH: it conflicts with the typed PATH
          WATCH=d         | send --lines=false    |
          WATCH=d         | send --lines          | ANYORDER_WATCH: it conflicts with the typed --lines
          UDP_IN=:1       | send --lines          | ANYORDER_UDP_IN: it conflicts with the typed --lines
          CONFIRM=1       | send --tcp-in :1      | ANYORDER_CONFIRM: it conflicts with the typed --tcp-in
          WINDOW=no       | send --fec 4+4        |
          CODE=golay      | send --adapt          | ANYORDER_CODE: it conflicts with the typed --adapt
          CODE=golay      | receive --key DIR/k   | ANYORDER_CODE: it conflicts with the typed --key
          NO_KEY=1        | send --key DIR/k      | ANYORDER_NO_KEY: it conflicts with the typed --key
          CIPHER=aes      | send                  | ANYORDER_CIPHER: it has no effect without --key
          CIPHER=aes      | send --key DIR/k      |
          OUT=d           | receive --udp-out a:1 | ANYORDER_OUT: it conflicts with the typed --udp-out
          RATE=bad        | send --rate 1M        |
          VERSION=1.2     | send                  |
          FEC=4+4 LOSS=1% | send                  | ANYORDER_LOSS: it has no effect with ANYORDER_FEC
          OTHER=1         | send --fec 4+4 --loss 1% | --loss: it has no effect with --fec
          OTHER=1         | receive --overwrite   | --overwrite: it has no effect without --out
          """)
  void whatIsTypedWins(String variables, String call, String ignored) {
    assertThat(run("", "keygen DIR/k")).isZero();
    String all = variables + " TO=127.0.0.1:9,localhost:9 LISTEN=127.0.0.1:9 CHECK=on QUIET=1";

    assertThat(run(all, call)).as(err.toString()).isZero();
    assertThat(err.toString().strip()).isEqualTo(ignored == null ? "" : "ignoring " + ignored);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          MTU=100 RATE=1M LOSS=1%  | send --to 127.0.0.1:9               | 2 | not 100 (from ANYORDER_MTU)
          RATE=1M                  | send --to 127.0.0.1:9 --mtu 100     | 2 | not 100
          KEY=DIR/absent           | send --to 127.0.0.1:9               | 2 | keygen (from ANYORDER_KEY)
          KEY=DIR/k                | send --to 127.0.0.1:9 --code golay  | 2 | (from ANYORDER_KEY)
          KEY=DIR/k                | send --to 127.0.0.1:9 --no-key      | 2 | remove one (from ANYORDER_KEY)
          LISTEN=:9                | receive --check                     | 2 | data (from ANYORDER_LISTEN)
          TO=192.0.2.7:9 NO_KEY=0  | send --check                        | 2 | data (from ANYORDER_TO)
          TO=192.0.2.7:9 NO_KEY=1  | send --check                        | 0 | valid
          ONCE=maybe               | receive --listen 127.0.0.1:0        | 2 | (from ANYORDER_ONCE)
          WATCH=DIR/absent         | send --to 127.0.0.1:9               | 1 | (from ANYORDER_WATCH)
          FEC=4+4 MAX_OVERHEAD=5%  | send --to 127.0.0.1:9 | 2 | (from ANYORDER_FEC, ANYORDER_MAX_OVERHEAD)
          """)
  void anErrorNamesItsVariable(String variables, String call, int status, String ending) {
    assertThat(run("", "keygen DIR/k")).isZero();
    assertThat(run(variables, call)).as(err.toString()).isEqualTo(status);
    assertThat(err.toString().strip()).hasLineCount(1).endsWith(ending);
  }

  @Test
  void whatHasGivenWayIsNotUsed() throws Exception {
    Files.createDirectory(folder.resolve("outbox"));
    Files.writeString(folder.resolve("f"), "x");
    try (Call receiver = Call.of("receive --listen 127.0.0.1:0 --once")) {
      assertThat(run("WATCH=DIR/outbox TO=" + receiver.address(), "send DIR/f"))
          .as(err.toString())
          .isZero();
      assertThat(receiver.endsWith(0).out()).asString().isEqualTo("x");
    }
    assertThat(folder.resolve("outbox")).isEmptyDirectory();
    assertThat(run("LATENCY=1s", "plan --loss 5% --data 9")).isZero();
  }

  @Test
  void aTunnelReadsAFile() throws Exception {
    Path file = folder.resolve("t.toml");
    Files.writeString(file, "to = ['127.0.0.1:9']\nudp-in = '127.0.0.1:0'\nmtu = 1400");
    assertThat(run("MTU=100", "tunnel --check --config DIR/t.toml")).as(err.toString()).isZero();
    Files.writeString(file, "to = '127.0.0.1:9'\nudp-in = '127.0.0.1:0'\nmtu = 100");
    assertThat(run("CONFIG=DIR/t.toml", "tunnel --check")).isEqualTo(2);
    assertThat(err.toString()).contains("t.toml:3: mtu");
    Files.writeString(file, "[channel.a]");
    assertThat(run("", "tunnel --check --config DIR/t.toml")).isEqualTo(2);
    assertThat(err.toString()).contains("a tunnel has no channels");
  }

  @Test
  void aVariablesCapGivesWayAndAnEmptyKeyIsPointedOut() throws Exception {
    Files.writeString(folder.resolve("f"), "x");
    try (var sink = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      String call = "send --quiet --fec 4+4 --to 127.0.0.1:" + sink.getLocalPort() + " DIR/f";
      assertThat(run("MAX_OVERHEAD=5% KEY=", call)).as(err.toString()).isZero();
    }
    assertThat(err.toString().lines())
        .containsExactly(
            "ANYORDER_KEY is set but empty, so nothing is encrypted or authenticated",
            "ignoring ANYORDER_MAX_OVERHEAD: it conflicts with the typed --fec");
    assertThat(run("MAX_OVERHEAD=5%", "plan --loss 10%")).isZero();
    assertThat(err.toString()).contains("ignoring ANYORDER_MAX_OVERHEAD");
  }

  private Map<String, String> variables(String words) {
    Map<String, String> variables = new HashMap<>();
    for (String word : words.isEmpty() ? new String[0] : words.split(" ")) {
      String[] parts = word.split("=", 2);
      variables.put("ANYORDER_" + parts[0], parts[1].replace("DIR", folder.toString()));
    }
    return variables;
  }

  private int run(String variables, String call) {
    err.getBuffer().setLength(0);
    return Main.run(
        List.of(call.split(" ")).stream()
            .map(arg -> arg.replace("DIR", folder.toString()))
            .toList(),
        variables(variables),
        new PrintWriter(new StringWriter()),
        new PrintWriter(err, true),
        new StopSignal(false, false),
        Call.NO_STREAMS);
  }
}

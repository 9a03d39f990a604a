package io.anyorder.cli.internal.options;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.Call;
import io.anyorder.cli.internal.Main;
import io.anyorder.cli.internal.command.PlanCommand;
import io.anyorder.cli.internal.command.ReceiveCommand;
import io.anyorder.cli.internal.command.SendCommand;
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
import picocli.CommandLine;

class ConflictsTest {
  private final StringWriter err = new StringWriter();

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          FEC=10+4            | send --loss 30%      | | ANYORDER_FEC: it conflicts with the typed --loss
          FEC=10+4            | send --adapt         | | ANYORDER_FEC: it conflicts with the typed --adapt
          RISK=1e-3           | send --fec=4+4       | | ANYORDER_RISK: it conflicts with the typed --fec
          BURST=2             | send --loss 30%      | --burst=2 |
          LINES=1             | send a               | | ANYORDER_LINES: it conflicts with the typed PATH
          WATCH=d             | send -- -a           | | ANYORDER_WATCH: it conflicts with the typed PATH
          WATCH=d             | send --to a:1        | --watch=d |
          WATCH=d             | send --lines=false   | --watch=d |
          UDP_IN=:1           | send --lines         | | ANYORDER_UDP_IN: it conflicts with the typed --lines
          CODE=golay          | send --adapt         | | ANYORDER_CODE: it conflicts with the typed --adapt
          CODE=golay          | receive --key k      | | ANYORDER_CODE: it conflicts with the typed --key
          KEY=k               | send --code golay    | --key=k |
          NO_KEY=1            | send --key k         | | ANYORDER_NO_KEY: it conflicts with the typed --key
          KEY=k               | send --no-key        | --key=k |
          CIPHER=aes          | send                 | | ANYORDER_CIPHER: it has no effect without --key
          CIPHER=aes          | send --key k         | --cipher=aes |
          OUT=d               | receive --udp-out a:1 | | ANYORDER_OUT: it conflicts with the typed --udp-out
          LATENCY=1s          | plan --data 9        | | ANYORDER_LATENCY: it conflicts with the typed --data
          FEC=4+4 LOSS=1%     | send | --loss=1% --fec=4+4 | ANYORDER_LOSS: it has no effect with ANYORDER_FEC
          OTHER=1 | send --fec 4+4 --loss 1% | | --loss: it has no effect with --fec
          OTHER=1             | receive --overwrite  | | --overwrite: it has no effect without --out
          """)
  void whatIsTypedWins(String variables, String call, String added, String ignored) {
    var root =
        new CommandLine(CommandLine.Model.CommandSpec.create())
            .addSubcommand(SendCommand.class)
            .addSubcommand(ReceiveCommand.class)
            .addSubcommand(PlanCommand.class);
    var environment = new Environment(variables(variables));

    assertThat(String.join(" ", environment.addTo(List.of(call.split(" ")), root)))
        .isEqualTo(added == null ? call : call.replaceFirst("^\\w+", "$0 " + added));
    assertThat(environment.warnings())
        .isEqualTo(ignored == null ? List.of() : List.of("ignoring " + ignored));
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
          WATCH=DIR/absent         | send --to 127.0.0.1:9               | 1 | (from ANYORDER_WATCH)
          FEC=4+4 MAX_OVERHEAD=5%  | send --to 127.0.0.1:9 | 2 | (from ANYORDER_FEC, ANYORDER_MAX_OVERHEAD)
          """)
  void anErrorNamesItsVariable(String variables, String call, int status, String ending) {
    assertThat(run("", "keygen DIR/k")).isZero();
    assertThat(run(variables, call)).as(err.toString()).isEqualTo(status);
    assertThat(err.toString().strip()).hasLineCount(1).endsWith(ending);
  }

  @Test
  void aHostIsToldFromAnotherOptionsAddress() {
    assertThat(Mentions.isAbout("unknown host far", "--to", List.of("a:1", "far:9"))).isTrue();
    assertThat(Mentions.isAbout("cannot bind [::]:9", "--listen", List.of(":9"))).isTrue();
    assertThat(Mentions.isAbout("cannot bind 127.0.0.1:90", "--to", List.of("127.0.0.1:9")))
        .isFalse();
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
            "ignoring ANYORDER_MAX_OVERHEAD: the typed options need blocks of 4+4");
    assertThat(run("MAX_OVERHEAD=5%", "plan --loss 10%")).isZero();
    assertThat(err.toString()).contains("ignoring ANYORDER_MAX_OVERHEAD", "4096+597");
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

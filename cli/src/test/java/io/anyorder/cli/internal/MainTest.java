package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.cli.internal.process.StopSignal;
import io.anyorder.cli.internal.values.HostPort;
import java.io.BufferedReader;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MainTest {
  private static final String PROXY = "proxy --listen 127.0.0.1:0 --to 127.0.0.1:9";

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @TempDir Path folder;

  @Test
  void helpAndVersionGoToStandardOutput() {
    assertThat(run("--help", Map.of())).isZero();
    assertThat(run("--version", Map.of())).isZero();
    assertThat(run("proxy --help", Map.of("ANYORDER_LOSS", "lots"))).isZero();
    assertThat(out.toString()).contains("Commands:", "anyorder (unpackaged)", "--substitute");
    assertThat(err.toString()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "demo", "send", "receive", "proxy", "plan", "keygen", "code"})
  void everyHelpHasExamples(String command) {
    assertThat(run(command + " --help", Map.of())).isZero();
    assertThat(out.toString())
        .containsOnlyOnce("Examples:")
        .containsPattern("Examples:\\R  anyorder " + command)
        .contains("Exit status")
        .doesNotContain("%%");
  }

  @Test
  void noCommandIsAWrongCall() {
    assertThat(run("", Map.of())).isEqualTo(2);
    assertThat(err.toString()).startsWith("Usage: anyorder");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          prox                       | did you mean proxy
          proxy                      | Missing required options
          PROXY --los 5%             | did you mean --loss
          PROXY --loss 5             | write 5% or 0.05
          PROXY --reorder many       | is not a whole number
          PROXY --loss 90% --burst 2 | a burst of at least 9
          PROXY --report DIR         | is a folder
          PROXY --report DIR/no/r    | no such file or folder
          """)
  void aWrongCallIsOneLine(String call, String message) {
    assertThat(run(call.replace("PROXY", PROXY), Map.of())).isEqualTo(2);
    assertThat(err.toString()).hasLineCount(1).contains(message);
    assertThat(out.toString()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"ANYORDER_DELAY, 20", "ANYORDER_QUIET, perhaps"})
  void aBadVariableIsNamed(String name, String value) {
    assertThat(run(PROXY, Map.of(name, value))).isEqualTo(2);
    assertThat(err.toString()).hasLineCount(1).contains("from " + name);
  }

  @Test
  void aTakenPortIsOneLine() throws Exception {
    try (var taken = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      assertThat(run("proxy --to 127.0.0.1:9", Map.of("ANYORDER_LISTEN", address))).isEqualTo(1);
      assertThat(err.toString()).hasLineCount(1).contains("cannot bind " + address, "free port");
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void sigtermEndsTheProxyWithASummaryAReportAndStatusZero() throws Exception {
    Path report = folder.resolve("report.json");
    try (var target = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      target.setSoTimeout(30_000);
      Process proxy = startProxy(target.getLocalPort(), report);
      try (BufferedReader lines = proxy.errorReader()) {
        String ready =
            lines
                .lines()
                .filter(line -> line.startsWith("listening on "))
                .findFirst()
                .orElseThrow();
        int port = HostPort.parse(ready.substring("listening on ".length())).port();
        target.send(new DatagramPacket(new byte[10], 10, new InetSocketAddress("127.0.0.1", port)));
        target.receive(new DatagramPacket(new byte[10], 10));

        proxy.toHandle().destroy();
        assertThat(lines.lines()).contains("forward: 1 received, 2 sent (1 intact, 1 duplicated)");
        assertThat(proxy.waitFor()).isZero();
      } finally {
        proxy.destroyForcibly();
      }
    }
    assertThat(report)
        .content()
        .contains("\"seed\": 7,", "\"forward_sent\": 2,", "\"backward_received\": 0,");
  }

  private static Process startProxy(int targetPort, Path report) throws Exception {
    var builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName(),
            "proxy",
            "--listen=127.0.0.1:0",
            "--to=127.0.0.1:" + targetPort,
            "--seed=7",
            "--report=" + report);
    builder.environment().put("ANYORDER_DUPLICATE", "100%");
    return builder.start();
  }

  private int run(String call, Map<String, String> variables) {
    List<String> args =
        Stream.of(call.split(" "))
            .filter(arg -> !arg.isEmpty())
            .map(arg -> arg.replace("DIR", folder.toString()))
            .toList();
    return Main.run(
        args,
        variables,
        new PrintWriter(out, true),
        new PrintWriter(err, true),
        new StopSignal(false, false),
        Call.NO_STREAMS);
  }
}

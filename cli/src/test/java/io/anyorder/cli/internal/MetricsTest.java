package io.anyorder.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import io.anyorder.transport.internal.proxy.Fate;
import io.anyorder.transport.internal.proxy.LinkObserver;
import io.anyorder.transport.internal.proxy.Relay;
import io.anyorder.transport.internal.proxy.RelaySettings;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetricsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"0.02, 10, false", "0.10, 3, true"})
  void theReceiversCountersAgreeExactlyWithTheProxys(double loss, int parity, boolean losesBlocks)
      throws Exception {
    Map<Integer, Integer> missingByBlock = new ConcurrentHashMap<>();
    Map<Integer, Integer> missingDataByBlock = new ConcurrentHashMap<>();
    LinkObserver log =
        new LinkObserver() {
          @Override
          public void decided(byte[] packet, Fate fate) {
            if (fate == Fate.LOST || fate == Fate.CORRUPTED) {
              missingByBlock.merge(Tap.blockOf(packet), 1, Integer::sum);
              missingDataByBlock.merge(Tap.blockOf(packet), packet[1] == 0 ? 1 : 0, Integer::sum);
            }
          }
        };
    byte[] lines = ("x".repeat(99) + "\n").repeat(10_000).getBytes(UTF_8);
    Impairments link =
        Impairments.builder().loss(loss).duplicate(0.05).corrupt(0.02).reorder(16).build();
    Path report = folder.resolve("report");
    try (Call receiver = Call.receive("--once --wait 500ms --report %s", report);
        Relay relay = new Relay(RelaySettings.observed(receiver.socketAddress(), link, 1, log))) {
      Call.reading(
              lines,
              "send --adapt=false --lines --rate 20M --fec 20+" + parity + " --to %s",
              Addresses.format(relay.endpoint().localAddress()))
          .endsWith(0);
      receiver.endsWith(losesBlocks ? 1 : 0);
      LinkCounters proxy = relay.forward();
      missingDataByBlock.keySet().removeIf(block -> missingByBlock.get(block) > parity);
      long delivered = receiver.out().length / 100;
      Map<String, Long> expected = new TreeMap<>();
      expected.put("packets_expected", proxy.received());
      expected.put("packets_received", proxy.sent());
      expected.put("packets_missing", proxy.lost() + proxy.corrupted());
      expected.put("packets_corrupt", proxy.corrupted());
      expected.put("packets_duplicate", proxy.duplicated());
      expected.put(
          "packets_repaired", missingDataByBlock.values().stream().mapToLong(count -> count).sum());
      expected.put(
          "blocks_repaired",
          missingDataByBlock.values().stream().filter(count -> count > 0).count());
      expected.put(
          "blocks_lost", missingByBlock.values().stream().filter(count -> count > parity).count());
      expected.put("messages_delivered", delivered);
      expected.put("messages_lost", 10_000 - delivered);
      for (Map.Entry<String, Long> counter : expected.entrySet()) {
        assertThat(Call.reported(report, counter.getKey()))
            .as(counter.getKey())
            .isEqualTo(counter.getValue());
      }
      assertThat(proxy.corrupted() * proxy.duplicated() * proxy.lost()).isPositive();
    }
  }

  @Test
  void allThreeDaemonsServeTheirCounters() throws Exception {
    var pipe = new java.io.PipedOutputStream();
    try (Call receiver = Call.receive("--listen 127.0.0.1:0 --metrics 127.0.0.1:0");
        Call proxy =
            Call.of(
                "proxy --listen 127.0.0.1:0 --metrics 127.0.0.1:0 --to %s", receiver.address());
        Call relay =
            Call.of("send --udp-in 127.0.0.1:0 --metrics 127.0.0.1:0 --to %s", receiver.address());
        Call sender =
            Call.reading(
                new java.io.PipedInputStream(pipe),
                "send --lines --metrics 127.0.0.1:0 --to %s",
                proxy.address())) {
      pipe.write("one\ntwo\n".getBytes(UTF_8));
      pipe.flush();
      Call.await(
          "both lines",
          () -> get(receiver, "/metrics").contains("anyorder_messages_delivered_total 2.0"));
      assertThat(get(receiver, "/metrics"))
          .contains(
              "anyorder_buffered_bytes ",
              "anyorder_decode_seconds_sum",
              "anyorder_path_packets_received_total{path=\"2\"} 0.0");
      assertThat(get(sender, "/metrics")).contains("anyorder_messages_sent_total 2.0");
      assertThat(get(proxy, "/metrics")).contains("anyorder_forward_lost_total 0.0");
      assertThat(get(sender, "/health")).isEqualTo("ok\n");
      assertThatThrownBy(() -> get(sender, "/other"))
          .isInstanceOf(java.io.FileNotFoundException.class);
      assertThat(
              Call.receive("--metrics %s", url(sender).substring("http://".length()))
                  .endsWith(1)
                  .err())
          .hasLineCount(1)
          .contains("cannot serve metrics");
    }
  }

  @Test
  void everyMetricHasHelpAndEveryOneThatAlertsAndPanelsUseExists() throws Exception {
    Path config =
        Files.writeString(
            folder.resolve("send.toml"),
            """
        [channel.files]
        watch = "."
        [channel.lines]
        tcp-in = "127.0.0.1:0"
        lines = true
        [channel.datagrams]
        udp-in = "127.0.0.1:0"
        """);
    String metrics = " --metrics 127.0.0.1:0 ";
    try (Call receiver = Call.receive(metrics.strip() + " --out %s", folder.resolve(".in"));
        Call proxy =
            Call.of("proxy --listen 127.0.0.1:0" + metrics + "--to %s", receiver.address());
        Call sender = Call.of("send --config %s" + metrics + "--to %s", config, proxy.address());
        Call server =
            Call.of("tunnel --listen 127.0.0.1:0" + metrics + "--udp-out %s", receiver.address());
        Call client =
            Call.of("tunnel --udp-in 127.0.0.1:0" + metrics + "--to %s", server.address())) {
      Call.await("a channel", () -> get(receiver, "/metrics").contains("channel=\"files\""));
      Call.await("a path", () -> get(server, "/metrics").contains("anyorder_key_path_up"));
      List<String> help = new ArrayList<>();
      for (Call daemon : List.of(receiver, proxy, sender, server, client)) {
        get(daemon, "/metrics")
            .lines()
            .filter(line -> line.startsWith("# HELP"))
            .forEach(help::add);
      }

      assertThat(help).allMatch(line -> line.matches("# HELP \\w+ \\w.{8,}\\."));
      assertThat(help).map(line -> line.split(" ")[2]).containsAll(namesInAlertsAndDashboard());
    }
  }

  private static List<String> namesInAlertsAndDashboard() throws IOException {
    Path share = Path.of("../packaging/share");
    String text =
        Files.readString(share.resolve("prometheus/alerts.yaml"))
            + Files.readString(share.resolve("grafana/dashboard.json"));
    List<String> names =
        Pattern.compile("anyorder_\\w+(?=[{\\[ ])")
            .matcher(text)
            .results()
            .map(MatchResult::group)
            .toList();
    assertThat(names).hasSizeGreaterThan(10);
    return names;
  }

  private static String url(Call daemon) throws Exception {
    daemon.awaitError("/metrics");
    return daemon.err().replaceFirst("(?s).*metrics at (\\S+)/metrics.*", "$1");
  }

  private static String get(Call daemon, String path) throws Exception {
    var connection =
        (HttpURLConnection)
            URI.create(url(daemon) + path).toURL().openConnection(java.net.Proxy.NO_PROXY);
    try (InputStream body = connection.getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }
}

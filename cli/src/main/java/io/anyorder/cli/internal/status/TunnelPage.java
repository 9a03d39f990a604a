package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.service.Tunnel;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/** What one end of a tunnel shows. A server shows the newest session of each key. */
public record TunnelPage(Tunnel tunnel, boolean isServer) implements StatusSource {
  /** {@code key} is empty at a client. */
  private record KeyPath(String key, int number, Stats stats) {
    boolean isUp() {
      return stats.get(Metric.UP) > 0;
    }

    double loss() {
      return (double) stats.get(Metric.LOSS_PPM) / 1e6;
    }

    long bytes() {
      return stats.get(Counter.BYTES_SENT) + stats.get(Counter.BYTES_RECEIVED);
    }
  }

  /** From this loss on, a datagram may need so many tries that it comes too late. */
  private static final double HEAVY_LOSS = 0.2;

  @Override
  public String command() {
    return "tunnel";
  }

  @Override
  public Reading read() {
    Stats stats = tunnel.stats();
    Map<String, Long> bytes = new TreeMap<>();
    for (KeyPath path : allPaths(stats)) {
      bytes.put((isServer ? path.key + ", " : "") + "path " + path.number, path.bytes());
    }
    Map<Total, Long> totals = new EnumMap<>(Total.class);
    totals.put(Total.CODED, stats.get(Counter.PACKETS_SENT));
    totals.put(Total.PARITY, stats.get(Counter.PARITY_PACKETS_SENT));
    totals.put(Total.LOST, stats.get(Counter.MESSAGES_LOST));
    lossesOf(allPaths(stats))
        .average()
        .ifPresent(loss -> totals.put(Total.LOSS_PPM, Math.round(loss * 1e6)));
    return new Reading(
        bytes, totals, stats.get(Metric.UP) > 0 ? Duration.ZERO : Duration.ofSeconds(1));
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    List<KeyPath> paths = allPaths(tunnel.stats());
    long up = paths.stream().filter(KeyPath::isUp).count();
    long lost = recent.count(Total.LOST);
    return List.of(
        link(up, paths.size()),
        lost > 0
            ? Level.WARNING.says(
                Figures.count(lost, "datagram") + " lost",
                "They did not get here in the last 15 minutes, in spite of repairs.")
            : Level.GOOD.says(
                "Nothing is missing",
                "No datagram was lost on its way here in the last 15 minutes."),
        margin(paths));
  }

  @Override
  public List<Row> rows() {
    return allPaths(tunnel.stats()).stream()
        .map(
            path ->
                new Row("paths")
                    .with("key", path.key)
                    .with("path", path.number)
                    .withName("address", isServer ? "" : path.stats.name())
                    .with("state", path.isUp() ? "up" : "down")
                    .with("rate", path.stats.get(Metric.RATE))
                    .with("round_trip", path.stats.get(Metric.ROUND_TRIP_MICROS) / 1000)
                    .with("loss", path.loss())
                    .with("bytes", path.bytes()))
        .toList();
  }

  private List<KeyPath> allPaths(Stats stats) {
    List<KeyPath> paths = new ArrayList<>();
    for (Stats session : isServer ? stats.keys() : List.of(stats)) {
      for (int i = 0; i < session.paths().size(); i++) {
        paths.add(new KeyPath(session.name(), i + 1, session.paths().get(i)));
      }
    }
    return paths;
  }

  private static DoubleStream lossesOf(List<KeyPath> paths) {
    return paths.stream().filter(KeyPath::isUp).mapToDouble(KeyPath::loss);
  }

  private Verdict link(long up, int paths) {
    if (up == 0) {
      return Level.BAD.says(
          "No path works", isServer ? "No client is connected." : "The server does not answer.");
    }
    return up < paths
        ? Level.WARNING.says(
            "%d of %d paths are up".formatted(up, paths), "The tunnel still carries datagrams.")
        : Level.GOOD.says(
            "The link is alive",
            paths > 1 ? "All " + paths + " paths are up." : "The other end answers.");
  }

  private static Verdict margin(List<KeyPath> paths) {
    double least = lossesOf(paths).min().orElse(-1);
    String loss =
        "The best path loses an estimated "
            + Figures.percent(least, 1)
            + " of what this end sends. Lost packets are sent again.";
    return least < 0
        ? Level.UNKNOWN.says("Not known", "No path is up.")
        : least < HEAVY_LOSS
            ? Level.GOOD.says("Repairs keep up", loss)
            : Level.WARNING.says("The loss is heavy", loss);
  }
}

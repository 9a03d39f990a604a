package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.tunnel.internal.TunnelEnd;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/**
 * What one end of a tunnel shows. A server shows the newest session of each key.
 *
 * @param addresses of a client's paths, and empty for a server
 */
public record TunnelPage(TunnelEnd end, List<String> addresses) implements StatusSource {
  /** From this loss on, a datagram may need so many tries that it comes too late. */
  private static final double HEAVY_LOSS = 0.2;

  @Override
  public String command() {
    return "tunnel";
  }

  @Override
  public Reading read() {
    Counters counters = end.context().counters;
    Map<String, Long> bytes = new TreeMap<>();
    end.status()
        .paths()
        .forEach(
            (key, paths) ->
                paths.forEach(
                    path ->
                        bytes.put(
                            (isServer() ? key + ", " : "") + "path " + (path.id() + 1),
                            path.bytes())));
    Map<Total, Long> totals = new EnumMap<>(Total.class);
    totals.put(Total.CODED, counters.get(Counter.PACKETS_SENT));
    totals.put(Total.PARITY, counters.get(Counter.PARITY_PACKETS_SENT));
    totals.put(Total.LOST, counters.get(Counter.MESSAGES_LOST));
    lossesOf(allPaths())
        .average()
        .ifPresent(loss -> totals.put(Total.LOSS_PPM, Math.round(loss * 1e6)));
    return new Reading(
        bytes, totals, end.status().isConnected() ? Duration.ZERO : Duration.ofSeconds(1));
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    List<PathStatus> paths = allPaths();
    long up = paths.stream().filter(PathStatus::isUp).count();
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
    List<Row> rows = new ArrayList<>();
    end.status()
        .paths()
        .forEach(
            (key, paths) ->
                paths.forEach(
                    path ->
                        rows.add(
                            new Row("paths")
                                .with("key", isServer() ? key : "")
                                .with("path", path.id() + 1)
                                .withName("address", isServer() ? "" : addresses.get(path.id()))
                                .with("state", path.isUp() ? "up" : "down")
                                .with("rate", path.rate())
                                .with("round_trip", path.roundTrip() / 1_000_000)
                                .with("loss", path.loss())
                                .with("bytes", path.bytes()))));
    return rows;
  }

  private List<PathStatus> allPaths() {
    return end.status().paths().values().stream().flatMap(List::stream).toList();
  }

  private static DoubleStream lossesOf(List<PathStatus> paths) {
    return paths.stream().filter(PathStatus::isUp).mapToDouble(PathStatus::loss);
  }

  private boolean isServer() {
    return addresses.isEmpty();
  }

  private Verdict link(long up, int paths) {
    if (!end.status().isConnected()) {
      return Level.BAD.says(
          "No path works", isServer() ? "No client is connected." : "The server does not answer.");
    }
    return up < paths
        ? Level.WARNING.says(
            "%d of %d paths are up".formatted(up, paths), "The tunnel still carries datagrams.")
        : Level.GOOD.says(
            "The link is alive",
            paths > 1 ? "All " + paths + " paths are up." : "The other end answers.");
  }

  private static Verdict margin(List<PathStatus> paths) {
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

package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.service.SendService;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What {@code send} shows. It knows only what left this host. */
public record SenderPage(SendService service) implements StatusSource {
  @Override
  public String command() {
    return "send";
  }

  @Override
  public Reading read() {
    Stats stats = service.stats();
    Map<String, Long> bytes = new LinkedHashMap<>();
    named(stats).forEach(each -> bytes.put("channel " + each.name(), each.get(Counter.BYTES_SENT)));
    if (bytes.isEmpty()) {
      stats
          .paths()
          .forEach(path -> bytes.put("path " + (bytes.size() + 1), path.get(Counter.BYTES_SENT)));
    }
    long dropped =
        Stream.of(
                Metric.DATAGRAMS_DROPPED,
                Metric.FILES_SKIPPED,
                Metric.LINES_TOO_LONG,
                Metric.LINES_CUT)
            .mapToLong(stats::get)
            .sum();
    return new Reading(
        bytes,
        Map.of(
            Total.CODED,
            stats.get(Counter.PACKETS_SENT),
            Total.PARITY,
            stats.get(Counter.PARITY_PACKETS_SENT),
            Total.LOST,
            dropped),
        stats.get(Metric.UP) > 0 ? Duration.ZERO : Timeline.STEP);
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    return List.of(
        link(),
        missing(recent),
        Level.UNKNOWN.says(
            "Only the receiver sees the loss",
            recent.count(Total.CODED) == 0
                ? "Nothing was sent in the last 15 minutes."
                : "The parity of the last 15 minutes can repair a loss of up to "
                    + recent.percent(Total.PARITY, Total.CODED)
                    + "."));
  }

  @Override
  public List<Row> rows() {
    Stats stats = service.stats();
    List<Row> rows = new ArrayList<>();
    for (Stats channel : named(stats)) {
      rows.add(
          new Row("channels")
              .with("channel", channel.name())
              .with("state", channel.get(Metric.FAILED) > 0 ? "stopped" : "ok")
              .with("bytes", channel.get(Metric.CONTENT_BYTES_SENT))
              .with("files", channel.get(Metric.FILES_SENT)));
    }
    for (int i = 0; i < stats.paths().size(); i++) {
      Stats path = stats.paths().get(i);
      rows.add(
          new Row("paths")
              .with("path", i + 1)
              .withName("address", path.name())
              .with("state", path.get(Metric.UP) > 0 ? "up" : "down")
              .with("packets", path.get(Counter.PACKETS_SENT))
              .with("bytes", path.get(Counter.BYTES_SENT)));
    }
    for (Stats channel : stats.channels()) {
      channel.files().forEach(file -> rows.add(Row.of(channel.name(), file)));
    }
    return rows;
  }

  private static List<Stats> named(Stats stats) {
    return stats.channels().stream().filter(channel -> !channel.name().isEmpty()).toList();
  }

  private Verdict link() {
    List<Stats> paths = service.stats().paths();
    long down = paths.stream().filter(path -> path.get(Metric.UP) == 0).count();
    if (down == paths.size()) {
      return Level.BAD.says("Nothing can leave this host", "The log has the cause.");
    }
    return down > 0
        ? Level.WARNING.says(
            "Packets leave on %d of %d paths".formatted(paths.size() - down, paths.size()),
            "The log has the cause.")
        : Level.GOOD.says(
            "Packets leave this host", "Only the receiver knows whether they arrive.");
  }

  private Verdict missing(Recent recent) {
    long dropped = recent.to().totals().getOrDefault(Total.LOST, 0L);
    Stats stats = service.stats();
    long unsent = stats.get(Counter.SEND_ERRORS);
    if (stats.channels().stream().anyMatch(channel -> channel.get(Metric.FAILED) > 0)) {
      return Level.BAD.says("An input has stopped", "The log has the cause.");
    } else if (dropped > 0) {
      return (recent.count(Total.LOST) > 0 ? Level.BAD : Level.WARNING)
          .says(
              "Some input was not sent",
              "%,d datagrams, lines or files were dropped since the start.".formatted(dropped));
    }
    return unsent > 0
        ? Level.WARNING.says(
            Figures.count(unsent, "packet") + " could not leave",
            "The receiver's page shows whether anything is missing.")
        : Level.GOOD.says(
            "No input was dropped", "The receiver's page shows whether anything is missing.");
  }
}

package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.transport.internal.report.Meters;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What {@code send} shows. It knows only what left this host. */
public record SenderPage(SendDaemon daemon) implements StatusSource {
  @Override
  public String command() {
    return "send";
  }

  @Override
  public Reading read() {
    Counters counters = daemon.counters();
    Map<String, Long> own = daemon.sourceCounters();
    Map<String, Long> bytes = new LinkedHashMap<>();
    daemon
        .contentBytesByChannel()
        .keySet()
        .forEach(
            name ->
                bytes.put(
                    "channel " + name,
                    own.getOrDefault(Meters.channelKey(name, "bytes_sent"), 0L)));
    List<OutboundPath> paths = daemon.outboundPaths();
    if (bytes.isEmpty()) {
      paths.forEach(path -> bytes.put("path " + (bytes.size() + 1), path.counters().bytes()));
    }
    long dropped =
        Stream.of("datagrams_dropped", "files_skipped", "lines_too_long", "lines_cut")
            .mapToLong(key -> own.getOrDefault(key, 0L))
            .sum();
    return new Reading(
        bytes,
        Map.of(
            Total.CODED,
            counters.get(Counter.PACKETS_SENT),
            Total.PARITY,
            counters.get(Counter.PARITY_PACKETS_SENT),
            Total.LOST,
            dropped),
        paths.stream().allMatch(OutboundPath::isDown) ? History.STEP : Duration.ZERO);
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
    List<Row> rows = new ArrayList<>();
    Map<String, Long> own = daemon.sourceCounters();
    daemon
        .contentBytesByChannel()
        .forEach(
            (name, bytes) ->
                rows.add(
                    new Row("channels")
                        .with("channel", name)
                        .with(
                            "state",
                            own.getOrDefault(Meters.channelKey(name, "failed"), 0L) > 0
                                ? "stopped"
                                : "ok")
                        .with("bytes", bytes)
                        .with(
                            "files", own.getOrDefault(Meters.channelKey(name, "files_sent"), 0L))));
    List<OutboundPath> paths = daemon.outboundPaths();
    for (int i = 0; i < paths.size(); i++) {
      OutboundPath path = paths.get(i);
      rows.add(
          new Row("paths")
              .with("path", i + 1)
              .withName("address", path.toString())
              .with("state", path.isDown() ? "down" : "up")
              .with("packets", path.counters().packets())
              .with("bytes", path.counters().bytes()));
    }
    daemon.forEachFileUnderWay((channel, file) -> rows.add(Row.of(channel, file)));
    return rows;
  }

  private Verdict link() {
    List<OutboundPath> paths = daemon.outboundPaths();
    long down = paths.stream().filter(OutboundPath::isDown).count();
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
    long unsent = daemon.counters().get(Counter.SEND_ERRORS);
    if (daemon.hasFailedChannel()) {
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

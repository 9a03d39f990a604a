package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.protocol.Counter;
import io.anyorder.service.ReceiveService;
import io.anyorder.status.Metric;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What {@code receive} shows. */
public record ReceiverPage(ReceiveService service) implements StatusSource {
  private static final int MAX_NAMES = 50;

  @Override
  public String command() {
    return "receive";
  }

  @Override
  public Reading read() {
    Stats stats = service.stats();
    Map<String, Long> bytes = new LinkedHashMap<>();
    for (Stats output : outputsInUse(stats)) {
      bytes.put(
          output.name().isEmpty() ? "data" : "channel " + output.name(),
          output.get(Metric.BYTES_ARRIVED));
    }
    long invalid =
        stats.get(Counter.PACKETS_UNAUTHENTICATED)
            + stats.get(Counter.PACKETS_CORRUPT)
            + stats.get(Counter.PACKETS_UNSUPPORTED);
    Map<Total, Long> totals =
        Map.of(
            Total.LOSS_PPM,
            stats.get(Metric.LOSS_PPM),
            Total.TOLERATED_LOSS_PPM,
            stats.get(Metric.TOLERATED_LOSS_PPM),
            Total.EXPECTED,
            stats.get(Counter.PACKETS_EXPECTED),
            Total.MISSING,
            stats.get(Counter.PACKETS_MISSING),
            Total.INVALID,
            invalid,
            Total.KERNEL_DROPS,
            stats.get(Metric.KERNEL_DROPS),
            Total.LOST,
            stats.get(Metric.LOSSES) + stats.get(Metric.FILES_LOST));
    Duration silence = Duration.ofSeconds(stats.get(Metric.SECONDS_SINCE_LAST_PACKET));
    boolean isOutage = stats.get(Metric.IN_DOUBT) > 0 && silence.compareTo(Timeline.STEP) > 0;
    return new Reading(bytes, totals, isOutage ? silence : Duration.ZERO);
  }

  /** Only blocks have a gauge of their loss, and that leaves outages out. */
  @Override
  public List<Share> shares(Recent lately) {
    Double tolerated = lately.gauge(Total.TOLERATED_LOSS_PPM);
    Double loss =
        tolerated != null
            ? lately.gauge(Total.LOSS_PPM)
            : lately.share(Total.MISSING, Total.EXPECTED);
    return List.of(
        new Share("the weakest blocks are safe up to", tolerated),
        new Share("packets that never came", lately.to().outage().isZero() ? loss : null));
  }

  @Override
  public List<Verdict> verdicts(Recent recent, Recent lately) {
    Stats stats = service.stats();
    boolean hasMirrorGap =
        stats.channels().stream()
            .flatMap(output -> missingFiles(output.name()).stream())
            .anyMatch(
                files -> files.count() > 0 && files.origins().contains(MissingFiles.Origin.MIRROR));
    return new ReceiverVerdicts(stats, hasMirrorGap, recent, lately).all();
  }

  @Override
  public List<Row> rows() {
    Stats stats = service.stats();
    List<Row> rows = new ArrayList<>();
    outputsInUse(stats).forEach(output -> addRows(output, rows));
    for (int i = 0; i < stats.paths().size(); i++) {
      Stats path = stats.paths().get(i);
      rows.add(
          new Row("paths")
              .with("path", i + 1)
              .withName("address", path.name())
              .with("packets", path.get(Counter.PACKETS_RECEIVED))
              .with("received", path.get(Counter.BYTES_RECEIVED)));
    }
    return rows;
  }

  @Override
  public Optional<MissingFiles> missingFiles(String channel) {
    return service.missingFiles(channel);
  }

  /** Beside named channels, the output for flows without a name counts only once it is used. */
  private static List<Stats> outputsInUse(Stats stats) {
    return stats.channels().stream()
        .filter(
            output ->
                !output.name().isEmpty()
                    || stats.channels().size() == 1
                    || output.get(Metric.BYTES_ARRIVED) + output.get(Metric.FILES_MISSING) > 0)
        .toList();
  }

  private void addRows(Stats output, List<Row> rows) {
    String channel = output.name();
    rows.add(
        new Row("channels")
            .with("channel", channel)
            .with("state", stateOf(output))
            .with("delivered", output.get(Metric.BYTES_DELIVERED))
            .with("files", output.get(Metric.FILES_RECEIVED))
            .with("missing", output.get(Metric.FILES_MISSING)));
    output.files().forEach(file -> rows.add(Row.of(channel, file)));
    missingFiles(channel)
        .filter(files -> files.count() > 0)
        .ifPresent(files -> rows.add(toRow(channel, files)));
  }

  private static Row toRow(String channel, MissingFiles files) {
    return new Row("missing")
        .with("channel", channel)
        .with("count", files.count())
        .with("list", Recovery.listName(channel))
        .with(
            "steps",
            files.origins().stream()
                .sorted()
                .map(origin -> Recovery.step(channel, origin))
                .toList())
        .withName("names", files.names().limit(MAX_NAMES).map(LatestEvents::nameOf).toList());
  }

  private static String stateOf(Stats output) {
    if (output.get(Metric.FAILED) > 0) {
      return "stopped";
    } else if (output.get(Metric.FILES_MISSING) > 0) {
      return "files missing";
    } else if (output.get(Metric.INCOMPLETE) > 0) {
      return "lost data";
    }
    return output.get(Metric.LACKING) > 0 ? "lacks data" : "ok";
  }
}

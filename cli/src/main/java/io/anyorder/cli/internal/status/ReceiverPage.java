package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.service.ReceiveService;
import io.anyorder.status.Metric;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.SentName;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What {@code receive} shows. */
public record ReceiverPage(ReceiveService service) implements StatusSource {
  /** The alert AnyorderParityNearlySpent has the same limit. */
  private static final double NEARLY_LOST_SHARE = 0.01;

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
    long parity = stats.get(Counter.PARITY_EXPECTED);
    return new Reading(
        bytes,
        Map.of(
            Total.EXPECTED, stats.get(Counter.PACKETS_EXPECTED),
            Total.MISSING, stats.get(Counter.PACKETS_MISSING),
            // The window code has no blocks, so its parity is not known.
            Total.CODED, parity == 0 ? 0 : stats.get(Counter.PACKETS_EXPECTED),
            Total.PARITY, parity,
            Total.BLOCKS, stats.get(Counter.BLOCKS_VERIFIED),
            Total.BLOCKS_NEARLY_LOST, stats.get(Counter.BLOCKS_NEARLY_LOST),
            Total.BEYOND_PARITY,
                stats.get(Counter.MESSAGES_LOST) + stats.get(Counter.MESSAGES_RESTORED),
            Total.KERNEL_DROPS, stats.get(Metric.KERNEL_DROPS),
            Total.LOST, stats.get(Metric.LOSSES) + stats.get(Metric.FILES_LOST)),
        stats.get(Metric.UP) > 0 ? Duration.ZERO : silence(stats));
  }

  @Override
  public List<Verdict> verdicts(Recent recent) {
    Stats stats = service.stats();
    return List.of(link(stats), missing(stats, recent), margin(recent));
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
              .with("bytes", path.get(Counter.BYTES_RECEIVED)));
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

  private static Duration silence(Stats stats) {
    return Duration.ofSeconds(stats.get(Metric.SECONDS_SINCE_LAST_PACKET));
  }

  private void addRows(Stats output, List<Row> rows) {
    long missing = output.get(Metric.FILES_MISSING);
    String state =
        output.get(Metric.FAILED) > 0
            ? "stopped"
            : missing > 0
                ? "files missing"
                : output.get(Metric.INCOMPLETE) > 0 ? "lost data" : "ok";
    rows.add(
        new Row("channels")
            .with("channel", output.name())
            .with("state", state)
            .with("delivered", output.get(Metric.BYTES_DELIVERED))
            .with("files", output.get(Metric.FILES_RECEIVED))
            .with("missing", missing));
    output.files().forEach(file -> rows.add(Row.of(output.name(), file)));
    if (missing > 0) {
      List<String> names =
          missingFiles(output.name())
              .map(files -> files.names().limit(MAX_NAMES).map(SentName::text).toList())
              .orElse(List.of());
      rows.add(
          new Row("missing")
              .with("channel", output.name())
              .with("count", missing)
              .withName("names", names));
    }
  }

  private static Verdict link(Stats stats) {
    boolean isUp = stats.get(Metric.UP) > 0;
    String silence = Figures.duration(silence(stats));
    if (stats.get(Metric.PACKETS_VALID) == 0) {
      return (isUp ? Level.UNKNOWN : Level.BAD)
          .says(
              "No sender has been heard",
              stats.get(Counter.PACKETS_RECEIVED) == 0
                  ? "No packet has come since the start, " + silence + " ago."
                  : "Packets come, but none is valid. Check that both ends have the same key.");
    }
    return isUp
        ? Level.GOOD.says("The link is alive", "Valid packets are arriving.")
        : Level.BAD.says(
            "The link is silent", "No packet for " + silence + ". The link or the sender is down.");
  }

  private static Verdict missing(Stats stats, Recent recent) {
    long files = stats.get(Metric.FILES_MISSING);
    if (stats.channels().stream().anyMatch(output -> output.get(Metric.FAILED) > 0)) {
      return Level.BAD.says(
          "An output has stopped", "All that comes for it is lost. The log has the cause.");
    } else if (files > 0) {
      return Level.BAD.says(
          Figures.count(files, "file") + (files == 1 ? " is" : " are") + " missing",
          "Send the files that are listed below again.");
    } else if (stats.get(Metric.INCOMPLETE) == 0) {
      return recent.to().outage().isZero() && stats.get(Metric.PACKETS_VALID) > 0
          ? Level.GOOD.says(
              "Nothing is missing",
              Figures.bytes(stats.get(Metric.BYTES_DELIVERED)) + " delivered since the start.")
          : Level.UNKNOWN.says(
              "No loss is known",
              "What is sent meanwhile can show as missing only when the sender is heard.");
    }
    return recent.count(Total.LOST) > 0
        ? Level.BAD.says("Data was lost", "The events below say what was lost.")
        : Level.WARNING.says(
            "Data was lost earlier", "No loss was reported in the last 15 minutes.");
  }

  private static Verdict margin(Recent recent) {
    if (recent.count(Total.EXPECTED) == 0) {
      return Level.UNKNOWN.says("Not known yet", "No packets were counted in the last 15 minutes.");
    }
    String loss =
        "In the last 15 minutes the link lost "
            + recent.percent(Total.MISSING, Total.EXPECTED)
            + " of the packets"
            + (recent.count(Total.PARITY) > 0 && recent.count(Total.BEYOND_PARITY) == 0
                ? ", and the parity could repair " + recent.percent(Total.PARITY, Total.CODED) + "."
                : ".");
    if (recent.count(Total.KERNEL_DROPS) > 0) {
      return Level.WARNING.says(
          "This host drops packets",
          loss + " Raise net.core.rmem_max, or lower the sender's --rate.");
    } else if (recent.count(Total.BEYOND_PARITY) > 0 || recent.count(Total.LOST) > 0) {
      return (recent.count(Total.LOST) > 0 ? Level.BAD : Level.WARNING)
          .says(
              recent.count(Total.BEYOND_PARITY) > 0
                  ? "The parity was not always enough"
                  : "There was a loss",
              loss);
    } else if ((double) recent.count(Total.BLOCKS_NEARLY_LOST)
        > NEARLY_LOST_SHARE * (double) recent.count(Total.BLOCKS)) {
      return Level.WARNING.says("Little parity to spare", loss + " Raise the sender's --loss.");
    }
    return Level.GOOD.says(
        recent.count(Total.PARITY) > 0 ? "Parity to spare" : "All loss was repaired", loss);
  }
}

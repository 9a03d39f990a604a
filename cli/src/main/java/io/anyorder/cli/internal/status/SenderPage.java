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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What {@code send} shows. Without answers, it knows only what left this host. */
public record SenderPage(SendService service) implements StatusSource {
  @Override
  public String command() {
    return "send";
  }

  @Override
  public Reading read() {
    Stats stats = service.stats();
    Map<String, Long> bytes = new LinkedHashMap<>();
    for (Stats channel : inputs(stats)) {
      bytes.put(
          channel.name().isEmpty() ? "data" : "channel " + channel.name(),
          channel.get(Counter.MESSAGE_BYTES_SENT) - channel.get(Metric.BYTES_UNSENT));
    }
    return new Reading(
        bytes,
        Map.of(
            Total.SENT,
            stats.get(Counter.PACKETS_SENT),
            Total.RESENT,
            stats.get(Counter.PACKETS_RESENT),
            Total.TOLERATED_LOSS_PPM,
            stats.get(Metric.ANSWERED) > 0 ? Reading.UNKNOWN : toleratedPpm(stats),
            Total.LOST,
            lines(stats) + stats.get(Metric.DATAGRAMS_DROPPED) + stats.get(Metric.FILES_SKIPPED)),
        stats.get(Metric.UP) > 0 ? Duration.ZERO : Timeline.STEP);
  }

  @Override
  public List<Share> shares(Recent lately) {
    Double planned = lately.gauge(Total.TOLERATED_LOSS_PPM);
    return List.of(
        new Share("the parity is sized for", planned),
        new Share(
            "packets sent again", planned == null ? lately.share(Total.RESENT, Total.SENT) : null));
  }

  @Override
  public List<Verdict> verdicts(Recent recent, Recent lately) {
    Stats stats = service.stats();
    return List.of(link(stats), missing(stats, recent), margin(stats, recent));
  }

  @Override
  public List<Row> rows() {
    Stats stats = service.stats();
    List<Row> rows = new ArrayList<>();
    for (Stats channel : inputs(stats)) {
      long waiting = channel.get(Metric.FILES_WAITING);
      rows.add(
          new Row("channels")
              .with("channel", channel.name())
              .with("state", stateOf(channel))
              .with(
                  "sent",
                  Math.max(
                      0, channel.get(Metric.CONTENT_BYTES_SENT) - channel.get(Metric.BYTES_UNSENT)))
              .withIf(channel.get(Metric.FILES_SENT) > 0, "files", channel.get(Metric.FILES_SENT))
              .withIf(
                  waiting > 0,
                  "waiting",
                  Figures.count(waiting, "file")
                      + ", "
                      + Figures.bytes(channel.get(Metric.BYTES_WAITING)))
              .withIf(channel.get(Metric.PASS) > 0, "pass", channel.get(Metric.PASS))
              .with("dropped", dropped(channel)));
      channel.files().forEach(file -> rows.add(Row.of(channel.name(), file)));
    }
    for (int i = 0; i < stats.paths().size(); i++) {
      Stats path = stats.paths().get(i);
      rows.add(
          new Row("paths")
              .with("path", i + 1)
              .withName("address", path.name())
              .with("state", path.get(Metric.UP) > 0 ? "up" : "down")
              .with("packets", path.get(Counter.PACKETS_SENT))
              .with("sent", path.get(Counter.BYTES_SENT)));
    }
    return rows;
  }

  /** Beside named channels, the one without a name has no input. */
  private static List<Stats> inputs(Stats stats) {
    return stats.channels().stream()
        .filter(channel -> !channel.name().isEmpty() || stats.channels().size() == 1)
        .toList();
  }

  private static long toleratedPpm(Stats stats) {
    return inputs(stats).stream()
        .mapToLong(channel -> channel.get(Metric.TOLERATED_LOSS_PPM))
        .min()
        .orElse(0);
  }

  private static String stateOf(Stats channel) {
    if (channel.get(Metric.FAILED) > 0) {
      return "stopped";
    } else if (channel.get(Metric.UNREADABLE) > 0) {
      return "unreadable";
    }
    return dropped(channel).isEmpty() && channel.get(Metric.BYTES_UNSENT) == 0
        ? "ok"
        : "not all sent";
  }

  private static long lines(Stats stats) {
    return stats.get(Metric.LINES_TOO_LONG) + stats.get(Metric.LINES_CUT);
  }

  /** Such as "3 lines and 1 file", or an empty string. */
  private static String dropped(Stats stats) {
    return Stream.of(
            Map.entry("datagram", stats.get(Metric.DATAGRAMS_DROPPED)),
            Map.entry("line", lines(stats)),
            Map.entry("file", stats.get(Metric.FILES_SKIPPED)))
        .filter(kind -> kind.getValue() > 0)
        .map(kind -> Figures.count(kind.getValue(), kind.getKey()))
        .collect(Collectors.joining(" and "));
  }

  private static Verdict link(Stats stats) {
    List<Stats> paths = stats.paths();
    long up = paths.stream().filter(path -> path.get(Metric.UP) > 0).count();
    if (up == 0) {
      return Level.BAD.says("Nothing can leave this host", "The warnings below have the cause.");
    } else if (up < paths.size()) {
      return Level.WARNING.says(
          "%d of %d paths %s up".formatted(up, paths.size(), up == 1 ? "is" : "are"),
          "The warnings below have the cause.");
    } else if (stats.get(Metric.ANSWERED) > 0) {
      return Level.GOOD.says("The receiver answers", "It confirms what it has stored.");
    }
    return stats.get(Metric.AWAITING_RECEIVER) > 0
        ? Level.BAD.says(
            "The receiver does not answer",
            "It has stopped answering, or its host says that nobody listens.")
        : Level.GOOD.says(
            "Packets leave this host", "Nothing answers, so delivery is not confirmed.");
  }

  private static Verdict missing(Stats stats, Recent recent) {
    String dropped = dropped(stats);
    long unsent = stats.get(Metric.BYTES_UNSENT);
    if (stats.channels().stream().anyMatch(channel -> channel.get(Metric.FAILED) > 0)) {
      return Level.BAD.says(
          "An input has stopped", "The cause is below." + where(stats, "stopped"));
    } else if (stats.get(Metric.UNREADABLE) > 0) {
      return Level.BAD.says(
          "A folder cannot be read", "Nothing is sent from it." + where(stats, "unreadable"));
    } else if (!dropped.isEmpty()) {
      return (recent.count(Total.LOST) > 0 ? Level.BAD : Level.WARNING)
          .says(
              "Some input was not sent",
              "Dropped since the start: " + dropped + "." + where(stats, "not all sent"));
    } else if (unsent > 0) {
      return Level.WARNING.says(
          Figures.bytes(unsent) + " could not leave",
          "The receiver's page shows whether anything is missing." + where(stats, "not all sent"));
    }
    return stats.get(Metric.CONFIRMED) > 0
        ? Level.GOOD.says(
            "Nothing is missing", "The receiver has confirmed all input that has ended.")
        : Level.GOOD.says(
            "No input was dropped", "The receiver's page shows whether anything is missing.");
  }

  private static String where(Stats stats, String state) {
    return Names.sentence("channel", stats.channels(), channel -> stateOf(channel).equals(state));
  }

  private static Verdict margin(Stats stats, Recent recent) {
    return stats.get(Metric.ANSWERED) > 0
        ? Level.GOOD.says(
            "Lost packets are sent again",
            "In the last 15 minutes, "
                + recent.percent(Total.RESENT, Total.SENT)
                + " of the packets were such repeats.")
        : Level.UNKNOWN.says(
            "Only the receiver sees the loss",
            "The parity is sized for a loss of "
                + Figures.percent((double) toleratedPpm(stats), 1e6)
                + ".");
  }
}

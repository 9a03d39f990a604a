package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The summaries that the daemons print at the end. */
public final class Summaries {
  private Summaries() {}

  /** The overhead is in bytes, since most packets of a slow flow may be tiny. */
  public static List<String> sent(Stats stats, Duration time) {
    long wire = stats.get(Counter.BYTES_SENT);
    long messages = stats.get(Counter.MESSAGE_BYTES_SENT);
    List<String> lines = new ArrayList<>();
    lines.add(
        "sent %s in %s, as %s and %s on the wire (%s more for parity and headers); %s"
            .formatted(
                Figures.bytes(stats.get(Metric.CONTENT_BYTES_SENT)),
                Figures.duration(time),
                Figures.count(stats.get(Counter.PACKETS_SENT), "packet"),
                Figures.bytes(wire),
                Figures.percent((double) (wire - messages), (double) messages),
                stats.get(Metric.CONFIRMED) == 1
                    ? "confirmed by the receiver"
                    : "delivery is not confirmed"));
    for (Stats channel : named(stats)) {
      lines.add(
          "%-17s %s, as %s on the wire"
              .formatted(
                  channel.name() + ":",
                  Figures.bytes(channel.get(Metric.CONTENT_BYTES_SENT)),
                  Figures.bytes(channel.get(Counter.BYTES_SENT))));
    }
    lines.addAll(paths(stats, Counter.PACKETS_SENT, Counter.BYTES_SENT));
    return lines;
  }

  public static List<String> received(Stats stats) {
    List<String> lines = new ArrayList<>(totals(stats));
    for (Stats channel : named(stats)) {
      lines.add(
          "%-17s %s%s; %s"
              .formatted(
                  channel.name() + ":",
                  Figures.bytes(channel.get(Metric.BYTES_DELIVERED)),
                  ifAny(", ", channel.get(Metric.FILES_RECEIVED), "file", ""),
                  hasLostNothing(channel) ? "nothing lost" : "data was lost"));
    }
    lines.addAll(paths(stats, Counter.PACKETS_RECEIVED, Counter.BYTES_RECEIVED));
    return lines;
  }

  public static String tunnelled(Stats stats) {
    return "sent %s in %s on the wire, and dropped %,d; delivered %,d, with %s repaired and %,d lost for good"
        .formatted(
            Figures.count(stats.get(Counter.MESSAGES_SENT), "datagram"),
            Figures.bytes(stats.get(Counter.BYTES_SENT)),
            stats.get(Metric.DATAGRAMS_DROPPED),
            stats.get(Counter.MESSAGES_DELIVERED),
            Figures.count(stats.get(Counter.PACKETS_REPAIRED), "packet"),
            stats.get(Counter.MESSAGES_LOST));
  }

  private static List<String> totals(Stats stats) {
    if (stats.get(Counter.BLOCKS_VERIFIED) + stats.get(Counter.MESSAGES_DELIVERED) == 0) {
      long repeated =
          stats.get(Counter.PACKETS_LATE)
              + stats.get(Counter.PACKETS_STALE)
              + stats.get(Counter.PACKETS_DUPLICATE);
      long all = stats.get(Counter.PACKETS_RECEIVED);
      return List.of(
          repeated > all / 2
              ? "delivered nothing: refused "
                  + Figures.count(repeated, "datagram")
                  + " that came before, as in a recording"
              : "delivered nothing: no block could be decoded from "
                  + Figures.count(all, "datagram"));
    }
    long sent = stats.get(Counter.PACKETS_EXPECTED);
    long missing = stats.get(Counter.PACKETS_MISSING);
    long wrong = stats.get(Counter.PACKETS_SUBSTITUTED) + stats.get(Counter.PACKETS_CONFLICTING);
    return List.of(
        "delivered         "
            + Figures.bytes(stats.get(Metric.BYTES_DELIVERED))
            + ifAny(", ", stats.get(Metric.FILES_RECEIVED), "file", "")
            + ifAny(", ", stats.get(Metric.CONNECTIONS_DELIVERED), "connection", "")
            + ifAny("; ", stats.get(Metric.FILES_UNCHANGED), "file", " unchanged"),
        "sent              " + Figures.count(sent, "packet"),
        "lost on the link  %s (%s)%s"
            .formatted(
                Figures.count(missing, "packet"),
                Figures.percent((double) missing, (double) sent),
                wrong > 0 ? ", and " + wrong + " arrived with wrong contents" : ""),
        "repaired          "
            + Figures.count(stats.get(Counter.PACKETS_REPAIRED), "data packet")
            + ifAny(
                ", and ", stats.get(Counter.MESSAGES_RESTORED), "message", " from outage parity"),
        "lost for good     "
            + lostForGood(stats)
            + (stats.get(Counter.FLOWS_CUT_OFF) > 0
                ? ", up to where the senders went silent"
                : ""));
  }

  private static String lostForGood(Stats stats) {
    if (hasLostNothing(stats)) {
      return "nothing"; // A later pass may have made up for lost messages.
    }
    long messages = stats.get(Counter.MESSAGES_LOST) + stats.get(Metric.MESSAGES_UNWRITTEN);
    long bytes = stats.get(Metric.MESSAGE_BYTES_LOST);
    long recovered =
        named(stats).stream()
            .filter(Summaries::hasLostNothing)
            .mapToLong(channel -> channel.get(Metric.MESSAGE_BYTES_LOST))
            .sum();
    List<String> losses = new ArrayList<>();
    if (messages > 0 && recovered == 0) {
      losses.add(Figures.count(messages, "message") + " (" + Figures.bytes(bytes) + ")");
    } else if (messages > 0 && bytes > recovered) {
      // Lost messages are not counted by channel, so their number includes the recovered ones.
      losses.add(Figures.bytes(bytes - recovered));
    }
    long dropped = stats.get(Metric.CONNECTION_BYTES_DROPPED);
    losses.add(ifAny("", stats.get(Metric.FILES_UNRECOVERED), "file", ""));
    losses.add(
        ifAny(
            "",
            stats.get(Metric.CONNECTIONS_LOST),
            "connection",
            dropped > 0 ? " (" + Figures.bytes(dropped) + " arrived, but were dropped)" : ""));
    losses.removeIf(String::isEmpty);
    if (!losses.isEmpty()) {
      return String.join(", ", losses);
    }
    return stats.get(Metric.FAILED) > 0
        ? "whatever could not be written"
        : "an unknown amount (see above)";
  }

  /** One line for each path, unless there is only one. */
  private static List<String> paths(Stats stats, Counter packets, Counter bytes) {
    List<String> lines = new ArrayList<>();
    for (Stats path : stats.paths().size() > 1 ? stats.paths() : List.<Stats>of()) {
      lines.add(
          "%-18s%s: %s, %s%s"
              .formatted(
                  "path " + (lines.size() + 1),
                  path.name(),
                  Figures.count(path.get(packets), "packet"),
                  Figures.bytes(path.get(bytes)),
                  ifAny(", ", path.get(Counter.SEND_ERRORS), "send error", "")));
    }
    return lines;
  }

  private static List<Stats> named(Stats stats) {
    return stats.channels().stream().filter(channel -> !channel.name().isEmpty()).toList();
  }

  private static boolean hasLostNothing(Stats stats) {
    return stats.get(Metric.INCOMPLETE) + stats.get(Metric.FAILED) == 0;
  }

  private static String ifAny(String before, long count, String noun, String after) {
    return count == 0 ? "" : before + Figures.count(count, noun) + after;
  }
}

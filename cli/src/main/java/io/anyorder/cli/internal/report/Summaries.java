package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.sender.internal.SendDaemon;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.socket.Addresses;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The summaries that the daemons print at the end, and their reports. */
public final class Summaries {
  private static final Set<Counter> SENDING =
      EnumSet.range(Counter.MESSAGES_SENT, Counter.REPORTS_RECEIVED);

  private Summaries() {}

  public static Map<String, Long> report(
      Counters counters, boolean sending, List<PathCounters> paths, Map<String, Long> more) {
    Map<String, Long> report = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      if ((SENDING.contains(counter) || counter == Counter.COVER_BYTES_SENT) == sending) {
        report.put(Meters.keyOf(counter), counters.get(counter));
      }
    }
    Map<String, Long> sorted = new TreeMap<>(more);
    String verb = sending ? "sent" : "received";
    for (int i = 0; i < paths.size(); i++) {
      String prefix = "path_" + (i + 1) + "_";
      sorted.put(prefix + "packets_" + verb, paths.get(i).packets());
      sorted.put(prefix + "bytes_" + verb, paths.get(i).bytes());
      if (sending) {
        sorted.put(prefix + "send_errors", paths.get(i).errors());
      }
    }
    report.putAll(sorted);
    return report;
  }

  /** The overhead is in bytes, since most packets of a slow flow may be tiny notices. */
  public static String sent(Counters counters, long contentBytes, Duration time) {
    long wire = counters.get(Counter.BYTES_SENT);
    long messages = counters.get(Counter.MESSAGE_BYTES_SENT);
    return "sent %s in %s, as %s and %s on the wire (%s more for parity and headers)"
        .formatted(
            Figures.bytes(contentBytes),
            Figures.duration(time),
            Figures.count(counters.get(Counter.PACKETS_SENT), "packet"),
            Figures.bytes(wire),
            Figures.percent((double) (wire - messages), (double) messages));
  }

  public static List<String> sentByChannel(SendDaemon daemon) {
    Map<String, Long> counters = daemon.sourceCounters();
    List<String> lines = new ArrayList<>();
    daemon
        .contentBytesByChannel()
        .forEach(
            (name, bytes) ->
                lines.add(
                    "%-17s %s, as %s on the wire"
                        .formatted(
                            name + ":",
                            Figures.bytes(bytes),
                            Figures.bytes(
                                counters.getOrDefault(
                                    Meters.channelKey(name, "bytes_sent"), 0L)))));
    return lines;
  }

  public static List<String> receivedByChannel(Map<String, ReceiveStatus> channels) {
    List<String> lines = new ArrayList<>();
    channels.forEach(
        (name, status) -> {
          long files = status.get(OutputCounter.FILES_RECEIVED);
          lines.add(
              "%-17s %s%s; %s"
                  .formatted(
                      name + ":",
                      Figures.bytes(status.get(OutputCounter.BYTES_DELIVERED)),
                      files > 0 ? ", " + Figures.count(files, "file") : "",
                      hasLostNothing(status) ? "nothing lost" : "data was lost"));
        });
    return lines;
  }

  public static List<String> received(
      Counters counters, ReceiveStatus status, Collection<ReceiveStatus> channels) {
    if (counters.get(Counter.BLOCKS_VERIFIED) + counters.get(Counter.MESSAGES_DELIVERED) == 0) {
      long repeated =
          counters.get(Counter.PACKETS_LATE)
              + counters.get(Counter.PACKETS_STALE)
              + counters.get(Counter.PACKETS_DUPLICATE);
      long all = counters.get(Counter.PACKETS_RECEIVED);
      return List.of(
          repeated > all / 2
              ? "delivered nothing: refused "
                  + Figures.count(repeated, "datagram")
                  + " that came before, as in a recording"
              : "delivered nothing: no block could be decoded from "
                  + Figures.count(all, "datagram"));
    }
    long sent = counters.get(Counter.PACKETS_EXPECTED);
    long missing = counters.get(Counter.PACKETS_MISSING);
    long wrong =
        counters.get(Counter.PACKETS_SUBSTITUTED) + counters.get(Counter.PACKETS_CONFLICTING);
    long files = status.get(OutputCounter.FILES_RECEIVED);
    long unchanged = status.get(OutputCounter.FILES_UNCHANGED);
    long connections = status.get(OutputCounter.CONNECTIONS_DELIVERED);
    boolean cutOff = counters.get(Counter.FLOWS_CUT_OFF) > 0;
    return List.of(
        "delivered         "
            + Figures.bytes(status.get(OutputCounter.BYTES_DELIVERED))
            + (files > 0 ? ", " + Figures.count(files, "file") : "")
            + (connections > 0 ? ", " + Figures.count(connections, "connection") : "")
            + (unchanged > 0 ? "; " + Figures.count(unchanged, "file") + " unchanged" : ""),
        "sent              " + Figures.count(sent, "packet"),
        "lost on the link  %s (%s)%s"
            .formatted(
                Figures.count(missing, "packet"),
                Figures.percent((double) missing, (double) sent),
                wrong > 0 ? ", and " + wrong + " arrived with wrong contents" : ""),
        "repaired          "
            + Figures.count(counters.get(Counter.PACKETS_REPAIRED), "data packet")
            + repairedFromOutageParity(counters),
        "lost for good     "
            + lostForGood(counters, status, channels)
            + (cutOff ? ", up to where the senders went silent" : ""));
  }

  private static String repairedFromOutageParity(Counters counters) {
    long messages = counters.get(Counter.MESSAGES_RESTORED);
    return messages == 0
        ? ""
        : ", and " + Figures.count(messages, "message") + " from outage parity";
  }

  private static boolean hasLostNothing(ReceiveStatus status) {
    return !status.hasLostData() && !status.hasFailed();
  }

  private static String lostForGood(
      Counters counters, ReceiveStatus status, Collection<ReceiveStatus> channels) {
    if (hasLostNothing(status)) {
      return "nothing"; // A later pass may have made up for lost messages.
    }
    long messages =
        counters.get(Counter.MESSAGES_LOST) + status.get(OutputCounter.MESSAGES_UNWRITTEN);
    long bytes = status.get(OutputCounter.MESSAGE_BYTES_LOST);
    long files =
        status.get(OutputCounter.FILES_STILL_LOST) + status.get(OutputCounter.FILES_LOST_FOR_GOOD);
    List<String> losses = new ArrayList<>();
    long recovered =
        channels.stream()
            .filter(Summaries::hasLostNothing)
            .mapToLong(channel -> channel.get(OutputCounter.MESSAGE_BYTES_LOST))
            .sum();
    if (messages > 0 && recovered == 0) {
      losses.add(Figures.count(messages, "message") + " (" + Figures.bytes(bytes) + ")");
    } else if (messages > 0 && bytes > recovered) {
      // Lost messages are not counted by channel, so their number includes the recovered ones.
      losses.add(Figures.bytes(bytes - recovered));
    }
    if (files > 0) {
      losses.add(Figures.count(files, "file"));
    }
    long connections = status.get(OutputCounter.CONNECTIONS_LOST);
    if (connections > 0) {
      long dropped = status.get(OutputCounter.CONNECTION_BYTES_DROPPED);
      losses.add(
          Figures.count(connections, "connection")
              + (dropped > 0 ? " (" + Figures.bytes(dropped) + " arrived, but were dropped)" : ""));
    }
    if (!losses.isEmpty()) {
      return String.join(", ", losses);
    } else if (status.hasFailed()) {
      return "whatever could not be written";
    }
    return "an unknown amount (see above)";
  }

  /** One line per path, in the order of the options. None if there is only one path. */
  public static List<String> pathLines(List<PathCounters> paths) {
    List<String> lines = new ArrayList<>();
    for (int i = 0; paths.size() > 1 && i < paths.size(); i++) {
      PathCounters path = paths.get(i);
      lines.add(
          "%-18s%s: %s, %s%s"
              .formatted(
                  "path " + (i + 1),
                  Addresses.format(path.address()),
                  Figures.count(path.packets(), "packet"),
                  Figures.bytes(path.bytes()),
                  path.errors() > 0 ? ", " + Figures.count(path.errors(), "send error") : ""));
    }
    return lines;
  }
}

package io.anyorder.cli.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.Outcome;
import io.anyorder.transport.internal.daemon.Meters;
import io.anyorder.transport.internal.daemon.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The closing lines of the daemons, and their reports. */
final class Summaries {
  private static final List<Counter> SENDING =
      List.of(
          Counter.MESSAGES_SENT,
          Counter.MESSAGE_BYTES_SENT,
          Counter.BLOCKS_SENT,
          Counter.PACKETS_SENT,
          Counter.PARITY_PACKETS_SENT,
          Counter.BYTES_SENT,
          Counter.SEND_ERRORS,
          Counter.REPORTS_RECEIVED);

  private Summaries() {}

  static Map<String, Long> report(Counters counters, boolean sending, Map<String, Long> more) {
    Map<String, Long> report = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      if (SENDING.contains(counter) == sending) {
        report.put(Meters.keyOf(counter), counters.get(counter));
      }
    }
    report.putAll(new TreeMap<>(more));
    return report;
  }

  /** The overhead is parity as a share of the data, as in a plan. */
  static String sent(Counters counters, long contentBytes, Duration time) {
    long parity = counters.get(Counter.PARITY_PACKETS_SENT);
    long packets = counters.get(Counter.PACKETS_SENT);
    return "sent %s in %s, as %s (%s parity overhead) and %s on the wire"
        .formatted(
            Text.bytes((double) contentBytes),
            Text.duration(time),
            Text.count(packets, "packet"),
            Text.percent((double) parity, (double) (packets - parity)),
            Text.bytes((double) counters.get(Counter.BYTES_SENT)));
  }

  static List<String> received(Counters counters, Outcome outcome, long deliveredBytes) {
    if (counters.get(Counter.BLOCKS_VERIFIED) + counters.get(Counter.MESSAGES_DELIVERED) == 0) {
      return List.of(
          "delivered nothing: no block could be decoded from "
              + Text.count(counters.get(Counter.PACKETS_RECEIVED), "datagram"));
    }
    long sent = counters.get(Counter.PACKETS_EXPECTED);
    long missing = counters.get(Counter.PACKETS_MISSING);
    long wrong =
        counters.get(Counter.PACKETS_SUBSTITUTED) + counters.get(Counter.PACKETS_CONFLICTING);
    long files = outcome.counters().getOrDefault("files_received", 0L);
    boolean cutOff = counters.get(Counter.FLOWS_CUT_OFF) > 0;
    return List.of(
        "delivered         "
            + Text.bytes((double) deliveredBytes)
            + (files > 0 ? ", " + Text.count(files, "file") : ""),
        "sent              " + Text.count(sent, "packet"),
        "lost on the link  "
            + Text.count(missing, "packet")
            + " ("
            + Text.percent((double) missing, (double) sent)
            + ")"
            + (wrong > 0 ? ", and " + wrong + " came wrong" : ""),
        "repaired          " + Text.count(counters.get(Counter.PACKETS_REPAIRED), "data packet"),
        "lost for good     "
            + lostForGood(counters, outcome)
            + (cutOff ? ", as far as the senders were heard" : ""));
  }

  private static String lostForGood(Counters counters, Outcome outcome) {
    long messages = counters.get(Counter.MESSAGES_LOST) + outcome.messagesUnwritten();
    long bytes = outcome.counters().getOrDefault("message_bytes_lost", 0L);
    long files = outcome.counters().getOrDefault("files_lost", 0L);
    List<String> losses = new ArrayList<>();
    if (messages > 0) {
      losses.add(Text.count(messages, "message") + " (" + Text.bytes((double) bytes) + ")");
    }
    if (files > 0) {
      losses.add(Text.count(files, "file"));
    }
    if (!losses.isEmpty()) {
      return String.join(", ", losses);
    } else if (outcome.hasFailed()) {
      return "whatever could not be written";
    }
    return outcome.hasLostData() ? "an unknown amount (see above)" : "nothing";
  }

  /** What to change after a loss, if the counters tell. */
  static Optional<String> adviseOnLoss(Counters counters) {
    long sent = counters.get(Counter.PACKETS_EXPECTED);
    long missing = counters.get(Counter.PACKETS_MISSING);
    if (counters.get(Counter.BLOCKS_LOST) == 0 || sent == 0) {
      return Optional.empty();
    }
    long enough = Math.min(90, 5 * (long) Math.ceil((100.0 * missing / sent + 2) / 5));
    return Optional.of(
        ("%s of the packets did not arrive, more than the parity covered in places. If the link lost"
                + " them evenly, send with --loss %d%% or more; if in runs, add --burst; if the receiver"
                + " was not yet running, start it first. A shaper such as netem drops whole batches"
                + " of packets; behind one, send with --batch 1")
            .formatted(Text.percent((double) missing, (double) sent), enough));
  }
}

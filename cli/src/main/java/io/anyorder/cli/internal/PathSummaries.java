package io.anyorder.cli.internal;

import io.anyorder.transport.internal.daemon.PathCounters;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.socket.Addresses;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The closing lines and the report entries for each path, numbered as the options were given. */
final class PathSummaries {
  private PathSummaries() {}

  /** Nothing for a single path, whose figures are the totals. */
  static List<String> lines(List<PathCounters> paths) {
    List<String> lines = new ArrayList<>();
    for (int i = 0; paths.size() > 1 && i < paths.size(); i++) {
      PathCounters path = paths.get(i);
      lines.add(
          "%-18s%s: %s, %s%s"
              .formatted(
                  "path " + (i + 1),
                  Addresses.format(path.address()),
                  Text.count(path.packets(), "packet"),
                  Text.bytes((double) path.bytes()),
                  path.errors() > 0 ? ", " + Text.count(path.errors(), "send error") : ""));
    }
    return lines;
  }

  /** Returns {@code others} with the counters of the paths added. */
  static Map<String, Long> report(
      List<PathCounters> paths, boolean sending, Map<String, Long> others) {
    Map<String, Long> report = new HashMap<>(others);
    String verb = sending ? "sent" : "received";
    for (int i = 0; i < paths.size(); i++) {
      String prefix = "path_" + (i + 1) + "_";
      report.put(prefix + "packets_" + verb, paths.get(i).packets());
      report.put(prefix + "bytes_" + verb, paths.get(i).bytes());
      if (sending) {
        report.put(prefix + "send_errors", paths.get(i).errors());
      }
    }
    return report;
  }
}

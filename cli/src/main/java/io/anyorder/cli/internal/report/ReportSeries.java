package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.events.EventLog;
import io.anyorder.status.Stats;
import io.anyorder.transport.internal.report.Series;
import io.micrometer.core.instrument.Tag;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Lays a service's statistics out flat, for {@code --report} and {@code /metrics}. */
public final class ReportSeries {
  private ReportSeries() {}

  public static Map<Series, Long> of(Stats stats, EventLog events) {
    Map<Series, Long> report = new LinkedHashMap<>();
    add(stats, List.of(), report);
    report.put(Series.counter("events_failed"), events.failed());
    return report;
  }

  private static void add(Stats stats, List<Tag> labels, Map<Series, Long> report) {
    stats
        .counters()
        .forEach((counter, value) -> report.put(Series.of(counter).with(labels), value));
    stats
        .metrics()
        .forEach(
            (metric, value) ->
                report.put(
                    new Series(metric.name().toLowerCase(Locale.ROOT), metric.isGauge(), labels),
                    value));
    for (Stats channel : stats.channels()) {
      if (!channel.name().isEmpty()) {
        add(channel, and(labels, "channel", channel.name()), report);
      }
    }
    stats.keys().forEach(key -> add(key, and(labels, "key", key.name()), report));
    for (int i = 0; i < stats.paths().size(); i++) {
      add(stats.paths().get(i), and(labels, Series.PATH, Integer.toString(i + 1)), report);
    }
  }

  private static List<Tag> and(List<Tag> labels, String name, String value) {
    return Stream.concat(labels.stream(), Stream.of(Tag.of(name, value))).toList();
  }
}

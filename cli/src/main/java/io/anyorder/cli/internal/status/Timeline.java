package io.anyorder.cli.internal.status;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The readings of the last 15 minutes, and the charts that they make. Times are milliseconds. */
final class Timeline {
  static final Duration STEP = Duration.ofSeconds(3);
  static final Duration LENGTH = Duration.ofMinutes(15);

  /** More lines than this cannot be told apart, so the smallest are added up. */
  private static final int MAX_LINES = 6;

  /** An idle link has so few packets that the loss of one step is mostly chance. */
  private static final int STEPS_PER_SHARE = 5;

  private record Point(long time, Reading reading) {}

  private final ArrayDeque<Point> points = new ArrayDeque<>();

  synchronized void add(Reading reading, long now) {
    points.add(new Point(now, reading));
    while (points.size() > LENGTH.dividedBy(STEP) + 1) {
      points.remove();
    }
  }

  /** There must be an earlier reading. */
  synchronized Recent until(Reading latest) {
    return new Recent(points.element().reading, latest);
  }

  /** The same for the last few steps. */
  synchronized Recent latelyUntil(Reading latest) {
    return new Recent(
        List.copyOf(points).get(Math.max(0, points.size() - STEPS_PER_SHARE)).reading, latest);
  }

  /**
   * Each list has a value for each step, which ended {@code age} seconds ago.
   *
   * @param sharesOf gives the value of each line of the second chart, for a few steps
   */
  synchronized Map<String, Object> toJson(
      Function<Recent, List<StatusSource.Share>> sharesOf, long now) {
    List<Point> all = List.copyOf(points);
    Map<String, List<@Nullable Double>> shares = new LinkedHashMap<>();
    for (int at = 1; at < all.size(); at++) {
      var lately =
          new Recent(all.get(Math.max(0, at - STEPS_PER_SHARE)).reading, all.get(at).reading);
      for (StatusSource.Share share : sharesOf.apply(lately)) {
        shares.computeIfAbsent(share.name(), unused -> new ArrayList<>()).add(share.value());
      }
    }
    return Map.of(
        "age", eachStep(all, at -> (double) (now - all.get(at).time) / 1000),
        "rates", rates(all),
        "shares",
            shares.entrySet().stream()
                .map(line -> Map.of("name", line.getKey(), "values", line.getValue()))
                .toList(),
        "outages", outages(all, now));
  }

  private static List<Object> rates(List<Point> all) {
    Map<String, Long> first = all.get(0).reading.bytes();
    Map<String, Long> last = all.get(all.size() - 1).reading.bytes();
    List<String> busiest =
        last.keySet().stream()
            .sorted(
                Comparator.comparingLong(
                    name -> first.getOrDefault(name, 0L) - last.getOrDefault(name, 0L)))
            .limit(last.size() > MAX_LINES ? MAX_LINES - 1 : MAX_LINES)
            .toList();
    Map<String, List<String>> lines = new LinkedHashMap<>();
    last.keySet().stream()
        .filter(busiest::contains)
        .forEach(name -> lines.put(name, List.of(name)));
    if (last.size() > MAX_LINES) {
      lines.put(
          "all others", last.keySet().stream().filter(name -> !busiest.contains(name)).toList());
    }
    List<Object> rates = new ArrayList<>();
    lines.forEach(
        (name, parts) ->
            rates.add(
                Map.of(
                    "name",
                    name,
                    "values",
                    eachStep(all, at -> bitsPerSecond(all.get(at - 1), all.get(at), parts)))));
    return rates;
  }

  /** A path's total starts again with a tunnel's new session. */
  private static long bitsPerSecond(Point from, Point to, List<String> names) {
    long bytes = 0;
    for (String name : names) {
      bytes +=
          Math.max(
              0,
              to.reading.bytes().getOrDefault(name, 0L)
                  - from.reading.bytes().getOrDefault(name, 0L));
    }
    return bytes * 8000 / Math.max(1, to.time - from.time);
  }

  /**
   * Pairs of ages. An outage is noticed late, so it reaches back before the reading that shows it.
   */
  private static List<List<Long>> outages(List<Point> all, long now) {
    List<List<Long>> outages = new ArrayList<>();
    long began = 0;
    // The first reading is from before a tunnel could connect.
    for (int at = 1; at < all.size(); at++) {
      Point point = all.get(at);
      if (!point.reading.outage().isZero()) {
        boolean continues = at > 1 && !all.get(at - 1).reading.outage().isZero();
        began = continues ? began : point.time - point.reading.outage().toMillis();
        if (continues) {
          outages.remove(outages.size() - 1);
        }
        long ended = at + 1 < all.size() ? all.get(at + 1).time : now;
        outages.add(List.of((now - began) / 1000, (now - ended) / 1000));
      }
    }
    return outages;
  }

  private static List<@Nullable Object> eachStep(
      List<Point> all, IntFunction<@Nullable Object> value) {
    return IntStream.range(1, all.size()).<@Nullable Object>mapToObj(value).toList();
  }
}

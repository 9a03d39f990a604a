package io.anyorder.transport.internal.report;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the series of a report into meters, so that the two always agree. */
public final class Meters {
  private static final Series DECODES = Series.of(Counter.DECODES);
  private static final Pattern DIRECTION = Pattern.compile("(forward|backward)_(\\w+)");

  /** A registry holds what it reads only weakly, so this keeps it alive while it is bound. */
  private static final Set<Meters> BOUND = ConcurrentHashMap.newKeySet();

  private final Map<Series, LongSupplier> readings;
  private final Tags tags;
  private final List<Runnable> removals = new CopyOnWriteArrayList<>();

  public Meters(Map<Series, LongSupplier> readings, Iterable<Tag> tags) {
    this.readings = readings;
    this.tags = Tags.of(tags);
  }

  public void bindTo(MeterRegistry registry) {
    BOUND.add(this);
    readings.forEach(
        (series, reading) -> {
          if (!series.equals(DECODES)) {
            Meter meter = register(series, reading, registry);
            removals.add(() -> registry.remove(meter));
          }
        });
  }

  public void unbind() {
    removals.forEach(Runnable::run);
    removals.clear();
    BOUND.remove(this);
  }

  private Meter register(Series series, LongSupplier reading, MeterRegistry registry) {
    if (series.equals(Series.of(Counter.DECODE_NANOS))) {
      LongSupplier decodes = requireNonNull(readings.get(DECODES));
      return FunctionTimer.builder(
              "anyorder.decode",
              reading,
              unused -> decodes.getAsLong(),
              Meters::read,
              TimeUnit.NANOSECONDS)
          .description(help(series))
          .tags(tags)
          .register(registry);
    }
    String name = "anyorder." + labelsOf(series, "", ".", ".") + series.name().replace('_', '.');
    Tags all = tags.and(series.labels());
    return series.isGauge()
        ? Gauge.builder(name, reading, Meters::read)
            .description(help(series))
            .tags(all)
            .register(registry)
        : FunctionCounter.builder(name, reading, Meters::read)
            .description(help(series))
            .tags(all)
            .register(registry);
  }

  /** Empty for a series that has no help. The proxy's two directions share theirs. */
  private static String help(Series series) {
    Matcher direction = DIRECTION.matcher(series.name());
    String text = Help.TEXTS.getProperty(direction.matches() ? direction.group(2) : series.name());
    return text == null
        ? ""
        : text
            + (direction.matches()
                ? ", " + direction.group(1)
                : labelsOf(series, ", by ", " and ", ""))
            + ".";
  }

  private static String labelsOf(Series series, String before, String between, String after) {
    var names = new StringJoiner(between, before, after).setEmptyValue("");
    series.labels().forEach(label -> names.add(label.getKey()));
    return names.toString();
  }

  private static double read(LongSupplier reading) {
    return (double) reading.getAsLong();
  }

  /** Read on first use, since every run needs the keys and few need their meters. */
  private static final class Help {
    static final Properties TEXTS = new Properties();

    static {
      try (InputStream in = requireNonNull(Meters.class.getResourceAsStream("help.properties"))) {
        TEXTS.load(in);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}

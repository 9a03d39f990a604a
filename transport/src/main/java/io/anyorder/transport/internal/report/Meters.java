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
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the keys of a report into meters, so that the two always agree. */
public final class Meters {
  public static final String BUFFERED_BYTES = "buffered_bytes";

  public static final String SILENCE = "seconds_since_last_packet";

  private static final Pattern GAUGE =
      Pattern.compile(
          BUFFERED_BYTES
              + "|"
              + SILENCE
              + "|up|rate|round_trip_micros|loss_ppm|payload_limit|files_missing|failed|kept_bytes|longest_outage_millis|seed|\\w+_held");
  private static final Pattern PATH = Pattern.compile("path_(\\d+)_(\\w+)");

  private static final Pattern NAMED = Pattern.compile("(channel|key)\\.([^.]+)\\.(\\w+)");

  private static final Pattern DIRECTION = Pattern.compile("(forward|backward)_(\\w+)");

  /** A registry holds what it reads only weakly, so this keeps it alive while it is bound. */
  private static final Set<Meters> BOUND = ConcurrentHashMap.newKeySet();

  private final Map<String, LongSupplier> readings;
  private final Tags tags;
  private final List<Runnable> removals = new CopyOnWriteArrayList<>();

  public Meters(Map<String, LongSupplier> readings, Iterable<Tag> tags) {
    this.readings = readings;
    this.tags = Tags.of(tags);
  }

  public static String keyOf(Counter counter) {
    return counter.name().toLowerCase(Locale.ROOT);
  }

  /** The key of a counter of one channel. Its meter has the channel as a tag. */
  public static String channelKey(String channel, String key) {
    return "channel." + channel + "." + key;
  }

  public void bindTo(MeterRegistry registry) {
    BOUND.add(this);
    readings.forEach(
        (key, reading) -> {
          if (!key.equals(keyOf(Counter.DECODES))) {
            Meter meter = register(key, reading, registry);
            removals.add(() -> registry.remove(meter));
          }
        });
  }

  public void unbind() {
    removals.forEach(Runnable::run);
    removals.clear();
    BOUND.remove(this);
  }

  private Meter register(String key, LongSupplier reading, MeterRegistry registry) {
    if (key.equals(keyOf(Counter.DECODE_NANOS))) {
      LongSupplier decodes = requireNonNull(readings.get(keyOf(Counter.DECODES)));
      return FunctionTimer.builder(
              "anyorder.decode",
              reading,
              unused -> decodes.getAsLong(),
              Meters::read,
              TimeUnit.NANOSECONDS)
          .description(help("", key))
          .tags(tags)
          .register(registry);
    }
    Matcher named = NAMED.matcher(key);
    return named.matches()
        ? register(
            named.group(1) + "_",
            named.group(3),
            tags.and(named.group(1), named.group(2)),
            reading,
            registry)
        : register("", key, tags, reading, registry);
  }

  private static Meter register(
      String prefix, String key, Tags tags, LongSupplier reading, MeterRegistry registry) {
    Matcher path = PATH.matcher(key);
    if (path.matches()) {
      return register(
          prefix + "path_", path.group(2), tags.and("path", path.group(1)), reading, registry);
    }
    return GAUGE.matcher(key).matches()
        ? Gauge.builder(name(prefix + key), reading, Meters::read)
            .description(help(prefix, key))
            .tags(tags)
            .register(registry)
        : FunctionCounter.builder(name(prefix + key), reading, Meters::read)
            .description(help(prefix, key))
            .tags(tags)
            .register(registry);
  }

  /** {@code prefix} has the labels, as "key_path_". Empty for a key that has no help. */
  private static String help(String prefix, String key) {
    Matcher direction = DIRECTION.matcher(key);
    String text = Help.TEXTS.getProperty(direction.matches() ? direction.group(2) : key);
    String labels = String.join(" and ", prefix.split("_"));
    return text == null
        ? ""
        : text
            + (direction.matches()
                ? ", " + direction.group(1)
                : labels.isEmpty() ? "" : ", by " + labels)
            + ".";
  }

  private static String name(String key) {
    return "anyorder." + key.replace('_', '.');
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

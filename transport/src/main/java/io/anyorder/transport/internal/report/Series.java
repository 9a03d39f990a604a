package io.anyorder.transport.internal.report;

import io.anyorder.protocol.Counter;
import io.micrometer.core.instrument.Tag;
import java.util.List;
import java.util.Locale;

/**
 * One figure of a report, and the meter that publishes it.
 *
 * @param name in snake case
 * @param labels the parts that it is of, from the outermost: a channel or a key, and then a path
 */
public record Series(String name, boolean isGauge, List<Tag> labels) {
  public static final String PATH = "path";

  public static Series counter(String name) {
    return new Series(name, false, List.of());
  }

  public static Series gauge(String name) {
    return new Series(name, true, List.of());
  }

  public static Series of(Counter counter) {
    String name = counter.name().toLowerCase(Locale.ROOT);
    return counter == Counter.LONGEST_OUTAGE_MILLIS ? gauge(name) : counter(name);
  }

  public Series with(List<Tag> value) {
    return new Series(name, isGauge, value);
  }

  /** Its key in a report, such as {@code key.home.path_1_rate}. */
  public String key() {
    var key = new StringBuilder();
    for (Tag label : labels) {
      char separator = label.getKey().equals(PATH) ? '_' : '.';
      key.append(label.getKey()).append(separator).append(label.getValue()).append(separator);
    }
    return key + name;
  }
}

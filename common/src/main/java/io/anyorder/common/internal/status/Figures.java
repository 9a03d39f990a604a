package io.anyorder.common.internal.status;

import java.time.Duration;
import java.util.Locale;

/** Formats sizes, counts and durations for people. */
public final class Figures {
  /** Any other locale makes the formatter load locale data, which slows start-up. */
  private static final Locale LOCALE = Locale.US;

  private Figures() {}

  public static String bytes(long count) {
    return bytes((double) count);
  }

  public static String bytes(double count) {
    String[] units = {"B", "kB", "MB", "GB", "TB", "PB"};
    int unit = 0;
    for (; count >= 999.95 && unit < units.length - 1; unit++) {
      count /= 1000;
    }
    return String.format(LOCALE, unit == 0 ? "%.0f %s" : "%.1f %s", count, units[unit]);
  }

  public static String rate(double bitsPerSecond) {
    return bytes(bitsPerSecond).replace("B", "bit/s");
  }

  public static String count(long count, String noun) {
    return String.format(LOCALE, "%,d %s%s", count, noun, count == 1 ? "" : "s");
  }

  public static String duration(Duration time) {
    long seconds = time.toSeconds();
    if (seconds < 60) {
      return String.format(LOCALE, "%.1f s", time.toMillis() / 1e3);
    }
    return seconds < 3600
        ? seconds / 60 + " min " + seconds % 60 + " s"
        : seconds / 3600 + " h " + seconds / 60 % 60 + " min";
  }

  public static String percent(double part, double whole) {
    return String.format(LOCALE, "%.1f%%", whole == 0 ? 0 : 100 * part / whole);
  }
}

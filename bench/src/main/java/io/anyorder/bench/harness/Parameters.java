package io.anyorder.bench.harness;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The settings of one run. */
public final class Parameters {
  private static final Pattern SETTING = Pattern.compile("(\\S+)=(\\S+)");
  private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,9})(?:([KMG])iB)?");

  private final Map<String, String> values = new TreeMap<>();

  Parameters(String defaults) {
    SETTING.matcher(defaults).results().forEach(word -> values.put(word.group(1), word.group(2)));
  }

  public void set(String key, String value) {
    if (values.replace(key, value) == null) {
      throw new IllegalArgumentException(key + " is none of " + values.keySet());
    }
  }

  public String text(String key) {
    return requireNonNull(values.get(key), key);
  }

  public int number(String key) {
    return Integer.parseInt(text(key));
  }

  public long bytes(String key) {
    return parseBytes(text(key));
  }

  public static long parseBytes(String text) {
    Matcher size = SIZE.matcher(text);
    if (!size.matches()) {
      throw new IllegalArgumentException(text + " is not a size such as 512MiB or 2GiB");
    }
    String unit = size.group(2);
    int shift = unit == null ? 0 : 10 * (1 + "KMG".indexOf(unit.toUpperCase(Locale.ROOT)));
    return Long.parseLong(size.group(1)) << shift;
  }

  @Override
  public String toString() {
    StringJoiner words = new StringJoiner(" ");
    values.forEach((key, value) -> words.add(key + "=" + value));
    return words.toString();
  }
}

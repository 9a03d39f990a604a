package io.anyorder.cli.internal.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/**
 * The value of one option, and where it came from.
 *
 * @param key the option's name without its dashes, or {@link #PATHS}
 * @param place the file, line and key, or the variable; empty if it was typed
 */
public record Setting(String key, List<String> values, Source source, String place) {
  /** The key of a command's arguments that are no options. */
  public static final String PATHS = "path";

  /** The sources of settings. */
  public enum Source {
    VARIABLE,
    /** The command line, or the top of the file. */
    STATED,
    CHANNEL
  }

  /** The arguments of a command with these settings. */
  static List<String> toArguments(Collection<Setting> settings) {
    return settings.stream()
        .sorted(Comparator.comparing(setting -> setting.key.equals(PATHS)))
        .flatMap(
            setting ->
                setting.values.stream()
                    .map(
                        value ->
                            setting.key.equals(PATHS) ? value : setting.option() + "=" + value))
        .toList();
  }

  /** The name that a user types. */
  String option() {
    return key.equals(PATHS) ? "PATH" : "--" + key;
  }

  /** False for a flag that is turned off, and for an empty list. */
  boolean takesEffect() {
    return !values.isEmpty() && !values.equals(List.of("false"));
  }
}

package io.anyorder.cli.internal.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * One key of a configuration file.
 *
 * @param option its option's name, or {@link #PATHS}
 * @param place its file, line and key, for messages
 */
public record Setting(String option, List<String> values, String place) {
  /** Stands for the command's arguments that are no options. Their key is {@code path}. */
  public static final String PATHS = "PATH";

  /** The arguments of a command with these settings. */
  public static List<String> toArguments(Collection<Setting> settings) {
    List<String> arguments = new ArrayList<>();
    List<String> paths = new ArrayList<>();
    for (Setting setting : settings) {
      if (setting.option.equals(PATHS)) {
        paths.addAll(setting.values);
      } else {
        setting.values.forEach(value -> arguments.add(setting.option + "=" + value));
      }
    }
    arguments.addAll(paths);
    return arguments;
  }

  /** False for a flag that is turned off, and for an empty list. */
  public boolean takesEffect() {
    return !values.isEmpty() && !values.equals(List.of("false"));
  }
}

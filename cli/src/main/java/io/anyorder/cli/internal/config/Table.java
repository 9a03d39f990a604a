package io.anyorder.cli.internal.config;

import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The settings at the top of a file, or those of one channel.
 *
 * @param settings by their option's name
 * @param place its file and line, for messages
 */
public record Table(Map<String, Setting> settings, String place) {
  public static final Table EMPTY = new Table(Map.of(), "");

  public Set<String> effectiveOptions() {
    return settings.values().stream()
        .filter(Setting::takesEffect)
        .map(Setting::option)
        .collect(Collectors.toSet());
  }
}

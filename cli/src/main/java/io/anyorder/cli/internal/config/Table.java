package io.anyorder.cli.internal.config;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The settings of a command, or those of one of its channels.
 *
 * @param settings by their keys
 * @param place a channel's file and line, for messages
 */
public record Table(Map<String, Setting> settings, String place) {
  /** Those of the keys that are set and take effect. */
  List<Setting> inForce(Collection<String> keys) {
    return keys.stream()
        .flatMap(key -> Stream.ofNullable(settings.get(key)))
        .filter(Setting::takesEffect)
        .toList();
  }

  boolean has(String key) {
    return !inForce(List.of(key)).isEmpty();
  }
}

package io.anyorder.service;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Limits;
import java.io.Closeable;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Refuses channels that have one name, or that would use the same folder, socket or stream. */
final class Claims {
  private record Claim(String setting, Object resource) {}

  private final Map<Claim, String> owners = new HashMap<>();

  /** Adds a channel's input or output to the others. */
  static <T> void addChannel(Map<String, T> channels, String name, T settings) {
    if (!Label.isName(name)) {
      throw InvalidSettingException.of("channel", "a channel's name has %s", Label.NAME_RULE);
    } else if (channels.keySet().stream().anyMatch(name::equalsIgnoreCase)) {
      throw InvalidSettingException.of("channel", "two channels are called %s", name);
    } else if (channels.size() - (channels.containsKey("") ? 1 : 0) == Limits.MAX_CHANNELS) {
      throw InvalidSettingException.of("channel", "the limit is %s channels", Limits.MAX_CHANNELS);
    }
    channels.put(name, settings);
  }

  void add(String channel, String setting, Object resource) {
    Object same = resource instanceof Path path ? path.toAbsolutePath().normalize() : resource;
    boolean isStream = resource instanceof Closeable;
    String other = owners.put(new Claim(isStream ? "" : setting, same), channel);
    if (other != null) {
      String what = isStream ? "its stream" : "{" + setting + "} %s";
      throw InvalidSettingException.of(
              setting,
              what + " is already in use %2$s",
              same,
              other.isEmpty() ? "outside the channels" : "by the channel " + other)
          .inChannel(channel);
    }
  }
}

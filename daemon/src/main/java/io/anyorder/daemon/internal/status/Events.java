package io.anyorder.daemon.internal.status;

import java.util.LinkedHashMap;
import java.util.Map;

/** Takes what happens in a daemon, for programs to act on. No call waits. Thread-safe. */
public interface Events {
  Events NONE = (event, fields) -> {};

  /** Each value is a string or a number. */
  void emit(String event, Map<String, Object> fields);

  /** Returns events that name a channel, or these if the name is empty. */
  default Events about(String channel) {
    return channel.isEmpty()
        ? this
        : (event, fields) -> {
          Map<String, Object> named = new LinkedHashMap<>(Map.of("channel", channel));
          named.putAll(fields);
          emit(event, named);
        };
  }

  /** Takes the fields as names and values in turn. */
  default void emit(String event, Object... namesAndValues) {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      fields.put((String) namesAndValues[i], namesAndValues[i + 1]);
    }
    emit(event, fields);
  }
}

package io.anyorder.common.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;

/** Takes what happens in a daemon, for programs to act on. No call waits. Thread-safe. */
public interface Events {
  Events NONE = (event, fields) -> {};

  /** Each value is a string or a number. */
  void emit(String event, Map<String, Object> fields);

  /** Adds a field of text. If the bytes are not UTF-8, a second field holds them exactly. */
  static void putBytes(Map<String, Object> fields, String name, byte[] bytes) {
    String text = new String(bytes, UTF_8);
    fields.put(name, text);
    if (!Arrays.equals(text.getBytes(UTF_8), bytes)) {
      fields.put(name + "_base64", Base64.getEncoder().encodeToString(bytes));
    }
  }

  /** The exact bytes of any field. */
  static byte[] bytesOf(Map<String, Object> fields, String name) {
    return fields.get(name + "_base64") instanceof String exact
        ? Base64.getDecoder().decode(exact)
        : String.valueOf(fields.get(name)).getBytes(UTF_8);
  }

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

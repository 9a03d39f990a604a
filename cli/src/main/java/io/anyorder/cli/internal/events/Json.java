package io.anyorder.cli.internal.events;

import io.anyorder.transport.internal.report.Text;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes maps, lists, strings, numbers and booleans as JSON. */
public final class Json {
  private Json() {}

  public static String of(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(field -> of(field.getKey()) + ":" + of(field.getValue()))
          .collect(Collectors.joining(",", "{", "}"));
    } else if (value instanceof Collection<?> list) {
      return list.stream().map(Json::of).collect(Collectors.joining(",", "[", "]"));
    } else if (value instanceof String text) {
      // The escapes that are safe for a terminal are those of JSON.
      return '"' + Text.printable(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }
    return String.valueOf(value);
  }
}

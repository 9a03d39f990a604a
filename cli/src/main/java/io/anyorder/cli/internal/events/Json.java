package io.anyorder.cli.internal.events;

import io.anyorder.transport.internal.report.Text;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes maps, lists, strings, numbers and booleans as JSON. */
public final class Json {
  private Json() {}

  /** An object with these names and values in turn, in their order. */
  public static Map<String, Object> object(Object... namesAndValues) {
    Map<String, Object> fields = new LinkedHashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      fields.put((String) namesAndValues[i], namesAndValues[i + 1]);
    }
    return fields;
  }

  public static String of(@Nullable Object value) {
    return write(value, "");
  }

  /** With a space after each colon and comma, for people. */
  public static String spaced(Object value) {
    return write(value, " ");
  }

  /** An object with a line for each field. */
  public static String lines(Map<String, ?> fields) {
    return fields(fields, " ").collect(Collectors.joining(",\n  ", "{\n  ", "\n}"));
  }

  private static String write(@Nullable Object value, String space) {
    if (value instanceof Map<?, ?> map) {
      return fields(map, space).collect(Collectors.joining("," + space, "{", "}"));
    } else if (value instanceof Collection<?> list) {
      return list.stream()
          .map(each -> write(each, space))
          .collect(Collectors.joining("," + space, "[", "]"));
    } else if (value instanceof String text) {
      // The escapes that are safe for a terminal are those of JSON.
      return '"' + Text.printable(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
    }
    return String.valueOf(value);
  }

  private static Stream<String> fields(Map<?, ?> map, String space) {
    return map.entrySet().stream()
        .map(field -> of(field.getKey()) + ":" + space + write(field.getValue(), space));
  }
}

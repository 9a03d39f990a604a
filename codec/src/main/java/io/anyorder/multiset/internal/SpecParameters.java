package io.anyorder.multiset.internal;

import io.anyorder.multiset.internal.text.Symbols;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The {@code name=value} list of a SPEC. */
final class SpecParameters {
  private final String code;
  private final List<String> known;
  private final Map<String, String> values = new HashMap<>();

  SpecParameters(String code, String list, String... known) {
    this.code = code;
    this.known = List.of(known);
    String tidy = list.toLowerCase(Locale.ROOT).replaceAll("\\s*=\\s*", "=");
    for (String item : tidy.split("[,\\s]+", -1)) {
      if (!item.isEmpty()) {
        add(item);
      }
    }
  }

  boolean has(String name) {
    return values.containsKey(name);
  }

  long number(String name) {
    return number(name, Long.MAX_VALUE);
  }

  private long number(String name, long limit) {
    String text = values.get(name);
    if (text == null) {
      throw wrong(name + " is missing; " + parameters());
    }
    long value = Symbols.isNumber(text) ? Symbols.below(text, limit) : Symbols.OUTSIDE;
    if (value == Symbols.OUTSIDE) {
      throw wrong(
          name + " is a whole number from 0 to below " + limit + ", not " + Symbols.quote(text));
    }
    return value;
  }

  int count(String name) {
    return (int) number(name, Integer.MAX_VALUE);
  }

  boolean flag(String name) {
    String text = values.getOrDefault(name, "false");
    if (!text.equals("true") && !text.equals("false")) {
      throw wrong(name + " is true or false, not " + Symbols.quote(text));
    }
    return text.equals("true");
  }

  private void add(String item) {
    int equals = item.indexOf('=');
    if (equals < 0) {
      throw wrong(Symbols.quote(item) + " is not name=value; " + parameters());
    }
    String name = item.substring(0, equals);
    if (!known.contains(name)) {
      throw wrong("no parameter " + Symbols.quote(name) + "; " + parameters());
    }
    if (values.put(name, item.substring(equals + 1)) != null) {
      throw wrong(name + " is given twice");
    }
  }

  private String parameters() {
    return "it takes " + String.join(", ", known);
  }

  private IllegalArgumentException wrong(String problem) {
    return new IllegalArgumentException(code + ": " + problem);
  }
}

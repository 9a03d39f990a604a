package io.anyorder.cli.internal.status;

import io.anyorder.status.Progress;
import java.util.LinkedHashMap;
import java.util.Map;

/** One row of one of the page's tables. status.js has the heading and the format of each column. */
public final class Row {
  final String table;
  private final Map<String, Object> open = new LinkedHashMap<>();
  private final Map<String, Object> all = new LinkedHashMap<>();

  Row(String table) {
    this.table = table;
  }

  static Row of(String channel, Progress file) {
    return new Row("files")
        .with("channel", channel)
        .withName("name", file.name())
        .with("size", file.total())
        .with("progress", (double) file.done() / (double) Math.max(1, file.total()));
  }

  /** Adds a number, or text that /metrics shows too. */
  Row with(String column, Object value) {
    open.put(column, value);
    return withName(column, value);
  }

  /** Adds a figure that is shown only while it means something. */
  Row withIf(boolean isKnown, String column, Object value) {
    return with(column, isKnown ? value : "");
  }

  /** Adds text that not everyone may see, such as a file's name or an address. */
  Row withName(String column, Object value) {
    all.put(column, value);
    return this;
  }

  Map<String, Object> toJson(boolean showsNames) {
    return showsNames ? all : open;
  }
}

package io.anyorder.transport.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the tables that Linux keeps in /proc and /sys. */
public final class ProcTable {
  private static final Pattern WHITESPACE = Pattern.compile("\\s+");

  private ProcTable() {}

  /** The words of each line. A table that cannot be read has no rows. */
  public static List<String[]> rows(String file) {
    try {
      return parse(new String(Files.readAllBytes(Path.of(file)), UTF_8));
    } catch (IOException | InvalidPathException absent) {
      return List.of();
    }
  }

  public static List<String[]> parse(String table) {
    return table.lines().map(line -> WHITESPACE.split(line.strip(), -1)).toList();
  }

  /** The value for {@code name} in a table of name-value lines, or 0 if it is absent. */
  public static long valueOf(String name, List<String[]> rows) {
    return rows.stream()
        .filter(row -> row[0].equals(name))
        .mapToLong(row -> Long.parseLong(row[1]))
        .sum();
  }
}

package io.anyorder.multiset.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads lines of UTF-8 or UTF-16, with or without a byte order mark, with any line ending. */
public final class TextLines {
  /** The most characters in a line. */
  public static final int MAX_LINE = 4 << 20;

  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char END_OF_FILE_MARK = 0x1A;

  private final Reader reader;
  private int number;
  private boolean afterReturn;

  /** Waits for the first bytes, which tell the encoding. The caller closes the stream. */
  public TextLines(InputStream in) throws IOException {
    var source = new PushbackInputStream(in, 2);
    byte[] start = source.readNBytes(2);
    source.unread(start);
    reader = new BufferedReader(new InputStreamReader(source, charset(start)));
  }

  /**
   * The next line without the space around it, or null at the end.
   *
   * @throws IllegalArgumentException if it is longer than {@link #MAX_LINE}
   */
  public @Nullable String next() throws IOException {
    number++;
    var line = new StringBuilder();
    for (int c = reader.read(); c >= 0; c = reader.read()) {
      boolean secondHalf = afterReturn && c == '\n';
      afterReturn = c == '\r';
      if (secondHalf || c == BYTE_ORDER_MARK || c == END_OF_FILE_MARK) {
        continue;
      }
      if (c == '\n' || c == '\r') {
        return line.toString().strip();
      }
      if (line.length() == MAX_LINE) {
        throw new IllegalArgumentException("a line has at most " + MAX_LINE + " characters");
      }
      line.append(Character.isSpaceChar(c) ? ' ' : (char) c);
    }
    return line.isEmpty() ? null : line.toString().strip();
  }

  /** The number of the line last asked for, from 1. */
  public int number() {
    return number;
  }

  /** The symbols that a line lists, with or without braces; none for {@code {}} or {@code -}. */
  public static List<String> symbols(String line) {
    String list = line.replaceAll("[\\s,;\"]+", " ").strip();
    if ((list.startsWith("{") && list.endsWith("}"))
        || (list.startsWith("[") && list.endsWith("]"))) {
      list = list.substring(1, list.length() - 1).strip();
    }
    return list.isEmpty() || list.equals("-") ? List.of() : List.of(list.split(" ", -1));
  }

  /**
   * Detects the encoding from a byte order mark, or from the zero bytes of an ASCII character. It
   * takes two bytes to tell UTF-16, and four to tell UTF-32.
   */
  public static Charset charset(byte[] start) {
    if (start.length < 2) {
      return UTF_8;
    }
    if (start.length >= 4 && start[0] == 0 && start[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (start.length >= 4 && start[2] == 0 && start[3] == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (start[0] == (byte) 0xFE || start[0] == 0) {
      return StandardCharsets.UTF_16BE;
    }
    return start[0] == (byte) 0xFF || start[1] == 0 ? StandardCharsets.UTF_16LE : UTF_8;
  }
}

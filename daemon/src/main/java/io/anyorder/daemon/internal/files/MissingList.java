package io.anyorder.daemon.internal.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.multiset.internal.text.TextLines;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The list of missing files that {@code receive --missing} writes and {@code send --only} reads.
 */
public final class MissingList {
  /**
   * The part of a file that must be sent.
   *
   * @param size the full size of the receiver's partial file, or -1 if it has none
   */
  public record Need(long size, RangeSet bytes) {
    public static Need all() {
      return new Need(-1, new RangeSet());
    }

    /** The bytes to send: all of them if the file's size has changed. */
    public RangeSet of(long actualSize) {
      return actualSize == size ? bytes : RangeSet.of(0, actualSize);
    }
  }

  private static final int MAX_BYTES = 256 << 20;
  private static final Pattern VERSION =
      Pattern.compile("(?i)#\\h*anyorder missing list, version (\\d+)\\W*");
  private static final Pattern LINE =
      Pattern.compile(
          "(?is)(?:all|(?:(\\d{1,18})\\h*\\p{Pd}\\h*(\\d{1,18})|checksum)\\h+of\\h+(\\d{1,18}))\\h+(.+)");
  private static final Pattern OUTER_SPACE = Pattern.compile("^[\\h\\p{Cf}]+|[\\h\\p{Cf}\\x1A]+$");
  private static final Pattern ESCAPE = Pattern.compile("\\\\x(\\p{XDigit}{2})");

  /** Characters that an editor might change, drop or hide. */
  private static final Pattern NEEDS_ESCAPE =
      Pattern.compile("^ | $|(?<= ) |[\\\\\\p{C}[\\p{Z}&&[^ ]]]");

  private MissingList() {}

  /** The start of a list. {@code unnamed} counts the missing files whose names never came. */
  public static String header(long unnamed) {
    return "# anyorder missing list, version 1\n# To send just this: anyorder send --to HOST:PORT --only THIS-FILE PATH...\n"
        + (unnamed > 0 ? "# Missing too: " + unnamed + " whose names never came\n" : "");
  }

  public static String lines(SortedMap<FileName, Need> needs) {
    var text = new StringBuilder();
    needs.forEach(
        (name, need) -> {
          String file = " of " + need.size + " " + escape(name) + "\n";
          if (need.size < 0) {
            text.append("all ").append(escape(name)).append('\n');
          } else if (need.bytes.isEmpty()) {
            text.append("checksum").append(file);
          }
          need.bytes
              .ranges()
              .forEach(
                  run -> text.append(run.start()).append('-').append(run.end() - 1).append(file));
        });
    return text.toString();
  }

  /**
   * Reads a list in any common text encoding, with any line endings.
   *
   * @throws IllegalArgumentException if the file is not a missing list
   */
  public static SortedMap<FileName, Need> read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IllegalArgumentException(file + " is too long for a list of missing files");
    }
    SortedMap<FileName, Need> needs = new TreeMap<>();
    int number = 0;
    for (String raw : decode(bytes).lines().toList()) {
      number++;
      String error = add(OUTER_SPACE.matcher(raw).replaceAll(""), needs);
      if (error != null) {
        throw new IllegalArgumentException("%s, line %d: %s".formatted(file, number, error));
      }
    }
    return needs;
  }

  private static @Nullable String add(String line, Map<FileName, Need> needs) {
    Matcher version = VERSION.matcher(line);
    Matcher parts = LINE.matcher(line);
    if (version.matches() && !version.group(1).equals("1")) {
      return "the list is from a later release; upgrade this end";
    } else if (line.isEmpty() || line.startsWith("#")) {
      return null;
    } else if (!parts.matches()) {
      return "write 'all NAME', 'FIRST-LAST of SIZE NAME' or 'checksum of SIZE NAME', or begin a comment with #";
    }
    long size = parts.group(3) == null ? -1 : Long.parseLong(parts.group(3));
    Need need =
        needs.merge(
            unescape(parts.group(4)),
            new Need(size, new RangeSet()),
            (first, next) -> first.size == size ? first : Need.all());
    if (parts.group(1) != null) {
      long first = Long.parseLong(parts.group(1));
      long last = Long.parseLong(parts.group(2));
      if (first > last || last >= size) {
        return "bytes %d to %d are not in a file of %d".formatted(first, last, size);
      }
      need.bytes.add(first, last + 1);
    }
    return null;
  }

  /** Falls back to windows-1252, which Windows editors call "ANSI". */
  private static String decode(byte[] bytes) {
    try {
      return TextLines.charset(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      return new String(bytes, Charset.forName("windows-1252"));
    }
  }

  private static String escape(FileName name) {
    String text = new String(name.bytes(), UTF_8);
    if (text.chars().allMatch(c -> c > ' ' && c < 0x7F && c != '\\')) {
      return text;
    } else if (!FileName.of(text).equals(name)) {
      return Pattern.compile("[^!-\\[\\]-~]")
          .matcher(new String(name.bytes(), ISO_8859_1))
          .replaceAll(one -> hex(one.group().getBytes(ISO_8859_1)));
    }
    return NEEDS_ESCAPE.matcher(text).replaceAll(one -> hex(one.group().getBytes(UTF_8)));
  }

  private static String hex(byte[] bytes) {
    return Matcher.quoteReplacement(HexFormat.of().withPrefix("\\x").formatHex(bytes));
  }

  private static FileName unescape(String text) {
    String raw = new String(text.replaceAll("\\h", " ").getBytes(UTF_8), ISO_8859_1);
    return FileName.of(
        ESCAPE
            .matcher(raw)
            .replaceAll(
                one ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(one.group(1), 16))))
            .getBytes(ISO_8859_1));
  }
}

package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.multiset.internal.text.TextLines;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Writer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The list of missing files that {@code receive --missing} writes, and that {@code resend} and
 * {@code send --only} read. The channel and the versions are in comments, which a program that only
 * wants the names can skip.
 *
 * @param channel null if the list does not say
 * @param copies how each mirror of the folder stands
 */
public record MissingList(@Nullable String channel, List<File> files, List<Copy> copies) {
  /**
   * What a mirror's copy has and lacks.
   *
   * @param runs those whose changes have come
   * @param lacking the fingerprints of contents
   */
  public record Copy(FileName tree, RangeSet runs, Set<Long> lacking) {
    public String lines() {
      var text = new StringBuilder("# mirror " + escape(tree) + "\n");
      runs.ranges()
          .forEach(range -> text.append("# has " + range.start() + "-" + (range.end() - 1) + "\n"));
      lacking.stream()
          .sorted()
          .forEach(each -> text.append("# lacks " + HexFormat.of().toHexDigits(each) + "\n"));
      return text.toString();
    }
  }

  /** A copy that the list does not mention has nothing. */
  public Copy copyOf(FileName tree) {
    return copies.stream()
        .filter(copy -> copy.tree.equals(tree))
        .findFirst()
        .orElse(new Copy(tree, new RangeSet(), Set.of()));
  }

  /** One version of a file, and what is missing of it. */
  public record File(FileName name, FileVersion version, Need need) {}

  /**
   * The part of a file that must be sent.
   *
   * @param size the full size of the receiver's partial file, or -1 if it has none
   */
  public record Need(long size, RangeSet bytes) {
    /** Its ranges are empty, and must stay so. */
    public static final Need ALL = new Need(-1, new RangeSet());

    /** The bytes to send: all of them if the file's size has changed. */
    public RangeSet of(long actualSize) {
      return actualSize == size ? bytes : RangeSet.of(0, actualSize);
    }
  }

  private static final int MAX_BYTES = 256 << 20;
  private static final int MAX_HEADER_BYTES = 1024;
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

  private static final Pattern CHANNEL = Pattern.compile("(?i)#\\h*channel:\\h*(\\S+)");
  private static final Pattern FILE_VERSION = Pattern.compile("(?i)#\\h*file\\h+(\\p{XDigit}{24})");

  private static final Pattern MIRROR = Pattern.compile("(?is)#\\h*mirror\\h+(.+)");
  private static final Pattern HAS =
      Pattern.compile("(?i)#\\h*has\\h+(\\d{1,15})\\h*\\p{Pd}\\h*(\\d{1,15})");
  private static final Pattern LACKS = Pattern.compile("(?i)#\\h*lacks\\h+(\\p{XDigit}{16})");
  private static final String NO_CHANNEL = "(none)";
  private static final String AHEAD_OF_LEDGER =
      "# The ledger could not be written, so the receiver reads this list at its next start";

  /**
   * The start of a list.
   *
   * @param unnamed counts the missing files whose names never came
   * @param isInDoubt whether the ledger has been damaged
   */
  public static String header(
      String channel, long unnamed, boolean isInDoubt, boolean isAheadOfLedger) {
    String advice =
        channel.isEmpty()
            ? """
            #   from a drop folder: anyorder resend --watch DIR THIS-FILE
            #   from other paths:   run the same send again, with --only THIS-FILE
            """
            : """
            #   from a drop folder: anyorder resend --config FILE THIS-FILE
            #   from other paths:   put only = "THIS-FILE" beside path in [channel.%s]
            """
                .formatted(channel);
    return "# anyorder missing list, version 1\n# channel: "
        + (channel.isEmpty() ? NO_CHANNEL : channel)
        + "\n# To send just these files again, on the sending host:\n"
        + advice
        + "#   from a mirror:      anyorder resend THIS-FILE\n"
        + (unnamed > 0 ? "# Missing too: " + unnamed + " whose names never came\n" : "")
        + (isInDoubt
            ? "# In doubt: the ledger was damaged, so a missing file may be left out, or one that arrived listed\n"
            : "")
        + (isAheadOfLedger ? AHEAD_OF_LEDGER + "\n" : "");
  }

  public static String lines(Iterable<File> files) {
    var text = new StringBuilder();
    for (File file : files) {
      Need need = file.need;
      String name = escape(file.name) + "\n";
      if (!file.version.equals(FileVersion.UNKNOWN)) {
        text.append("# file ").append(file.version).append('\n');
      }
      if (need.size < 0) {
        text.append("all ").append(name);
      } else if (need.bytes.isEmpty()) {
        text.append("checksum of " + need.size + " " + name);
      }
      for (RangeSet.Range run : need.bytes.ranges()) {
        text.append(run.start() + "-" + (run.end() - 1) + " of " + need.size + " " + name);
      }
    }
    return text.toString();
  }

  /**
   * Reads a list in any common text encoding, with any line endings.
   *
   * @throws IllegalArgumentException if the file is not a missing list
   */
  public static MissingList read(Path file) throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    }
    if (bytes.length > MAX_BYTES) {
      throw new IllegalArgumentException(file + " is too long for a list of missing files");
    }
    var reader = new Reader();
    int number = 0;
    for (String raw : (Iterable<String>) decode(bytes).lines()::iterator) {
      number++;
      String error = reader.add(OUTER_SPACE.matcher(raw).replaceAll(""));
      if (error != null) {
        throw new IllegalArgumentException("%s, line %d: %s".formatted(file, number, error));
      }
    }
    return new MissingList(
        reader.channel, List.copyOf(reader.files.values()), List.copyOf(reader.copies));
  }

  /** Whether a receiver wrote this list while it could not write its ledger. */
  public static boolean isAheadOfLedger(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(MAX_HEADER_BYTES), ISO_8859_1)
          .contains("\n" + AHEAD_OF_LEDGER);
    }
  }

  private static final class Reader {
    private record Key(FileName name, FileVersion version) {}

    private final Map<Key, File> files = new LinkedHashMap<>();
    private final List<Copy> copies = new ArrayList<>();
    private @Nullable String channel;

    /** A version holds for the lines of one name that follow it. */
    private @Nullable FileVersion nextVersion;

    private @Nullable Key latest;

    /** Returns what is wrong with the line, if anything. */
    @Nullable String add(String line) {
      if (line.isEmpty() || line.startsWith("#")) {
        return addComment(line);
      }
      Matcher parts = LINE.matcher(line);
      if (!parts.matches()) {
        return "write 'all NAME', 'FIRST-LAST of SIZE NAME' or 'checksum of SIZE NAME', or begin a comment with #";
      }
      FileName name = unescape(parts.group(4));
      if (nextVersion != null || latest == null || !latest.name.equals(name)) {
        latest = new Key(name, Objects.requireNonNullElse(nextVersion, FileVersion.UNKNOWN));
        nextVersion = null;
      }
      long size = parts.group(3) == null ? -1 : Long.parseLong(parts.group(3));
      File file =
          files.merge(
              latest,
              new File(name, latest.version, size < 0 ? Need.ALL : new Need(size, new RangeSet())),
              (first, next) ->
                  first.need.size == size ? first : new File(name, first.version, Need.ALL));
      if (parts.group(1) != null) {
        long first = Long.parseLong(parts.group(1));
        long last = Long.parseLong(parts.group(2));
        if (first > last || last >= size) {
          return "bytes %d to %d are not in a file of %d".formatted(first, last, size);
        } else if (file.need.size >= 0) {
          file.need.bytes.add(first, last + 1);
        }
      }
      return null;
    }

    private @Nullable String addComment(String line) {
      Matcher version = FILE_VERSION.matcher(line);
      Matcher name = CHANNEL.matcher(line);
      Matcher title = VERSION.matcher(line);
      Matcher mirror = MIRROR.matcher(line);
      Matcher has = HAS.matcher(line);
      Matcher lacks = LACKS.matcher(line);
      if (mirror.matches()) {
        copies.add(new Copy(unescape(mirror.group(1)), new RangeSet(), new HashSet<>()));
      } else if (has.matches() && !copies.isEmpty()) {
        copies
            .get(copies.size() - 1)
            .runs
            .add(Long.parseLong(has.group(1)), Long.parseLong(has.group(2)) + 1);
      } else if (lacks.matches() && !copies.isEmpty()) {
        copies.get(copies.size() - 1).lacking.add(HexFormat.fromHexDigitsToLong(lacks.group(1)));
      } else if (version.matches()) {
        nextVersion = FileVersion.parse(version.group(1));
      } else if (name.matches()) {
        channel = name.group(1).equalsIgnoreCase(NO_CHANNEL) ? "" : name.group(1);
      } else if (title.matches() && !title.group(1).equals("1")) {
        return "the list is from a later release; upgrade this end";
      }

      return null;
    }
  }

  /** Falls back to windows-1252, which Windows editors call "ANSI". */
  private static BufferedReader decode(byte[] bytes) throws IOException {
    Charset charset = TextLines.charset(bytes);
    try {
      new InputStreamReader(new ByteArrayInputStream(bytes), charset.newDecoder())
          .transferTo(Writer.nullWriter());
    } catch (CharacterCodingException e) {
      charset = Charset.forName("windows-1252");
    }
    return new BufferedReader(new InputStreamReader(new ByteArrayInputStream(bytes), charset));
  }

  /** The name as text in which no two names look the same. */
  public static String escape(FileName name) {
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

package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.status.SentName;
import io.anyorder.transport.internal.report.Text;
import java.io.File;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A relative path as it is sent: raw bytes, with '/' between the parts. Using bytes keeps a name
 * unchanged, whatever its script and whatever the locale at either end.
 */
public final class FileName implements SentName, Comparable<FileName> {
  public static final int MAX_BYTES = 4096;
  public static final int MAX_PART_BYTES = 255;

  /** The start of the names of the daemons' own files and folders. */
  public static final String OWN_PREFIX = ".anyorder-";

  /** The folder of a receiver's records and partial files. */
  public static final String KEEP_FOLDER = OWN_PREFIX + "keep";

  /** The start of the names of a drop folder's journals. */
  public static final String JOURNAL_FOLDER = OWN_PREFIX + "journal";

  private static final boolean WINDOWS = File.separatorChar == '\\';

  /** One char for each byte. */
  private final String raw;

  private FileName(String raw) {
    this.raw = raw;
  }

  public static FileName of(byte[] bytes) {
    return new FileName(new String(bytes, StandardCharsets.ISO_8859_1));
  }

  public static FileName of(String text) {
    return of(text.getBytes(UTF_8));
  }

  /** The last part of a path, which must have one. */
  public static FileName lastPartOf(Path path) {
    String text = path.getFileName().toString();
    if (isPlainAscii(text)) {
      return new FileName(text);
    }
    // The JVM drops bytes that the locale cannot decode, but a URI keeps them.
    String uri = path.toUri().toASCIIString().replaceFirst("/$", "");
    String escaped = uri.substring(uri.lastIndexOf('/') + 1).replace("+", "%2B");
    return new FileName(URLDecoder.decode(escaped, StandardCharsets.ISO_8859_1));
  }

  @Override
  public byte[] bytes() {
    return raw.getBytes(StandardCharsets.ISO_8859_1);
  }

  public int length() {
    return raw.length();
  }

  public FileName child(FileName part) {
    return new FileName(raw + '/' + part.raw);
  }

  public List<FileName> parts() {
    return Stream.of(raw.split("/", -1)).map(FileName::new).toList();
  }

  public FileName lastPart() {
    return new FileName(raw.substring(raw.lastIndexOf('/') + 1));
  }

  /** All but the last part. It is empty for a name of one part. */
  public FileName parent() {
    return new FileName(raw.substring(0, Math.max(0, raw.lastIndexOf('/'))));
  }

  /** A view of the names that are within this folder, at any depth. */
  public <V> NavigableMap<FileName, V> below(NavigableMap<FileName, V> all) {
    return all.subMap(new FileName(raw + '/'), true, new FileName(raw + (char) ('/' + 1)), false);
  }

  /** The parts before the last. */
  public List<FileName> folders() {
    List<FileName> parts = parts();
    return parts.subList(0, parts.size() - 1);
  }

  public boolean startsWith(String ascii) {
    return raw.startsWith(ascii);
  }

  public boolean endsWith(String ascii) {
    return raw.endsWith(ascii);
  }

  /** Appends a suffix, first cutting the name at a character boundary if it would be too long. */
  public FileName withSuffix(String ascii) {
    int keep = Math.min(raw.length(), MAX_PART_BYTES - ascii.length());
    while (keep > 0 && keep < raw.length() && (raw.charAt(keep) & 0xC0) == 0x80) {
      keep--;
    }
    return new FileName(raw.substring(0, keep) + ascii);
  }

  /** The name without a number such as ".2" at its end. */
  public FileName withoutNumber() {
    return new FileName(raw.replaceFirst("\\.\\d+\\z", ""));
  }

  /** Whether the name stays inside any folder that it is resolved against. */
  public boolean isSafe() {
    return raw.length() <= MAX_BYTES && parts().stream().allMatch(FileName::isSafePart);
  }

  private boolean isSafePart() {
    return !raw.isEmpty()
        && raw.length() <= MAX_PART_BYTES
        && !raw.equals(".")
        && !raw.equals("..")
        && raw.indexOf(0) < 0
        && !(WINDOWS && raw.matches("(?s).*[\\\\:*?\"<>|\\x00-\\x1f].*|.*[. ]"));
  }

  /** Resolves this name, which must be a single safe part, against a folder. */
  public Path in(Path folder) {
    if (isPlainAscii(raw)) {
      return folder.resolve(raw);
    }
    String escaped = HexFormat.of().withPrefix("%").formatHex(bytes());
    return folder.resolve(Path.of(URI.create("file:///" + escaped)).getFileName());
  }

  /** The same for a safe name of any number of parts. */
  public Path resolveIn(Path folder) {
    Path path = folder;
    for (FileName part : isPlainAscii(raw) ? List.of(this) : parts()) {
      path = part.in(path);
    }
    return path;
  }

  private static boolean isPlainAscii(String text) {
    return text.chars().allMatch(c -> c < 0x80 && c != '?');
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FileName name && raw.equals(name.raw);
  }

  @Override
  public int compareTo(FileName other) {
    return raw.compareTo(other.raw);
  }

  @Override
  public int hashCode() {
    return raw.hashCode();
  }

  @Override
  public String text() {
    return new String(bytes(), UTF_8);
  }

  /** Safe to print. */
  @Override
  public String toString() {
    return Text.printable(text());
  }
}

package io.anyorder.common.internal.mirror;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.anyorder.common.internal.files.FileName;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.stream.Stream;

/**
 * Reads and makes symbolic links byte for byte. A path that is made from text would lose doubled
 * slashes, one at its end, and the bytes that the locale cannot decode.
 */
public final class LinkTargets {
  private LinkTargets() {}

  /**
   * No path can be made with three slashes in a row, or two at either end. They mean the same as
   * fewer.
   */
  static FileName read(Path link) throws IOException {
    Path target = Files.readSymbolicLink(link);
    // Nothing is below a device, so the URI is made without a look at what the link points to.
    Path base = Path.of("/dev/null");
    String text = target.toString();
    if (target.getNameCount() == 0) {
      return FileName.of(text);
    }
    String escaped = base.resolve(target.subpath(0, target.getNameCount())).toUri().getRawPath();
    String rest =
        URLDecoder.decode(
            escaped.substring(base.toString().length() + 1).replace("+", "%2B"), ISO_8859_1);
    return FileName.of(
        ((target.isAbsolute() ? "/" : "") + rest)
            .replaceAll("///+", "//")
            .replaceFirst("//\\z", "/")
            .getBytes(ISO_8859_1));
  }

  public static void create(Path link, FileName target) throws IOException {
    try {
      // Joining a path that ends in a slash to the next doubles that slash.
      String[] pieces = new String(target.bytes(), ISO_8859_1).split("(?<=/)/", -1);
      Files.createSymbolicLink(
          link, Stream.of(pieces).map(LinkTargets::exactPath).reduce(Path::resolve).orElseThrow());
    } catch (IllegalArgumentException e) {
      throw new IOException("no link can point to " + target, e);
    }
  }

  private static Path exactPath(String raw) {
    boolean isAbsolute = raw.startsWith("/");
    byte[] bytes = raw.substring(isAbsolute ? 1 : 0).getBytes(ISO_8859_1);
    Path path = Path.of(URI.create("file:///" + HexFormat.of().withPrefix("%").formatHex(bytes)));
    return isAbsolute ? path : path.subpath(0, path.getNameCount());
  }
}

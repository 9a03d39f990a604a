package io.anyorder.common.internal.mirror;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.anyorder.common.internal.files.FileName;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Reads and makes symbolic links byte for byte. A path that is made from text would lose a slash at
 * its end, and the bytes that the locale cannot decode. A URI keeps both.
 */
public final class LinkTargets {
  private LinkTargets() {}

  /** Doubled slashes count as one, since no path can be made that has them. */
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
        ((target.isAbsolute() ? "/" : "") + rest).replaceAll("//+", "/").getBytes(ISO_8859_1));
  }

  public static void create(Path link, FileName target) throws IOException {
    boolean isAbsolute = target.startsWith("/");
    byte[] bytes = target.bytes();
    String escaped =
        HexFormat.of().withPrefix("%").formatHex(bytes, isAbsolute ? 1 : 0, bytes.length);
    try {
      Path path = Path.of(URI.create("file:///" + escaped));
      Files.createSymbolicLink(link, isAbsolute ? path : path.subpath(0, path.getNameCount()));
    } catch (IllegalArgumentException e) {
      throw new IOException("no link can point to " + target, e);
    }
  }
}

package io.anyorder.cli.internal.values;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses paths, and rejects one that the JVM decoded wrongly, which could name another file. */
public final class PathConverter implements ITypeConverter<Path> {
  /** The JVM's replacement for bytes that the locale cannot decode. */
  private static final String UNDECODED = Character.toString(0xFFFD);

  @Override
  public Path convert(String input) {
    Path path;
    try {
      path = Path.of(input);
    } catch (InvalidPathException e) {
      throw input.contains(UNDECODED) ? undecodable(input) : e;
    }
    if (!path.isAbsolute() && !input.equals("-") && isWorkingFolderGarbled()) {
      path = realWorkingFolder().resolve(path);
    }
    if (input.contains(UNDECODED) && !Files.exists(path)) {
      throw undecodable(input);
    }
    return path;
  }

  /** The JVM would resolve relative paths against the garbled name. In ASCII it writes '?'. */
  private static boolean isWorkingFolderGarbled() {
    String name = System.getProperty("user.dir", "");
    return name.contains(UNDECODED) || (name.contains("?") && Files.exists(Path.of("/proc/self")));
  }

  /** A path from the system keeps its bytes, whatever the locale. */
  private static Path realWorkingFolder() {
    try {
      return Path.of("/proc/self/cwd").toRealPath();
    } catch (IOException e) {
      throw new TypeConversionException(
          "the working folder's name is not valid in this locale; give an absolute path");
    }
  }

  private static TypeConversionException undecodable(String input) {
    return new TypeConversionException(
        "'%s' is not valid in this locale's encoding, %s; rename it, or set LC_ALL to an installed locale that can encode it"
            .formatted(input, System.getProperty("native.encoding")));
  }
}

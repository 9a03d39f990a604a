package io.anyorder.bench.harness;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes the files that runs send, and compares them with what arrived. */
public final class Contents {
  private static final int CHUNK = 1 << 20;

  private Contents() {}

  public static boolean areSame(Path original, Path copy) throws IOException {
    return Files.isRegularFile(copy) && Files.mismatch(original, copy) < 0;
  }

  /** Counts the paths that only one tree has, or that differ in kind, time or contents. */
  public static long differences(Path original, Path copy) throws IOException {
    Set<Path> names = new HashSet<>(namesIn(original));
    names.addAll(namesIn(copy));
    long differences = 0;
    for (Path name : names) {
      differences += isSame(original.resolve(name), copy.resolve(name)) ? 0 : 1;
    }
    return differences;
  }

  private static boolean isSame(Path one, Path other) throws IOException {
    boolean alike =
        (Files.isDirectory(one) && Files.isDirectory(other))
            || (Files.isRegularFile(one)
                && Files.isRegularFile(other)
                && Files.mismatch(one, other) < 0);
    return alike && Files.getLastModifiedTime(one).equals(Files.getLastModifiedTime(other));
  }

  private static List<Path> namesIn(Path root) throws IOException {
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.skip(1).map(root::relativize).toList();
    }
  }

  public static Path random(Path path, long size) throws IOException {
    SplittableRandom random = new SplittableRandom(path.getFileName().hashCode());
    byte[] chunk = new byte[CHUNK];
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(size);
      for (long offset = 0; offset < size; offset += CHUNK) {
        random.nextBytes(chunk);

        file.write(chunk, 0, (int) Math.min(CHUNK, size - offset));
      }
      // Otherwise the kernel would write it back during the measurement.
      file.getFD().sync();
    }
    return path;
  }
}

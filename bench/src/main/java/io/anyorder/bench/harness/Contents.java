package io.anyorder.bench.harness;

import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes the files that runs send, and compares them with what arrived. */
public final class Contents {
  private static final int CHUNK = 1 << 20;
  private static final long ISLAND_SPACING = 256L << 20;

  private Contents() {}

  public static Path random(Path path, long size) throws IOException {
    return write(path, size, CHUNK);
  }

  /** Holes, with enough random islands that an offset cut to 32 bits would show. */
  public static Path sparse(Path path, long size) throws IOException {
    return write(path, size, ISLAND_SPACING);
  }

  public static boolean haveSameSha256(Path original, Path copy)
      throws IOException, NoSuchAlgorithmException {
    return Files.isRegularFile(copy) && Arrays.equals(sha256(original), sha256(copy));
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

  private static Path write(Path path, long size, long spacing) throws IOException {
    SplittableRandom random = new SplittableRandom(path.getFileName().hashCode());
    byte[] chunk = new byte[CHUNK];
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(size);
      for (long offset = 0; offset < size; offset += spacing) {
        random.nextBytes(chunk);
        file.seek(offset);
        file.write(chunk, 0, (int) Math.min(CHUNK, size - offset));
      }
      // Otherwise the kernel would write it back during the measurement.
      file.getFD().sync();
    }
    return path;
  }

  private static byte[] sha256(Path path) throws IOException, NoSuchAlgorithmException {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    Files.copy(path, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
    return digest.digest();
  }
}

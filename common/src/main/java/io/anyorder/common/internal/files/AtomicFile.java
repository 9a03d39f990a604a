package io.anyorder.common.internal.files;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

/** Writes a file atomically, so that a reader never sees part of it. */
public final class AtomicFile {
  private AtomicFile() {}

  /** Follows a symbolic link. Appends to a pipe or device instead of replacing it. */
  public static void write(Path path, Iterable<byte[]> contents) throws IOException {
    if (isStream(path)) {
      write(Files.newOutputStream(path, StandardOpenOption.APPEND), contents);
      return;
    }
    Path temporary = temporaryBeside(path);
    try {
      write(Files.newOutputStream(temporary, StandardOpenOption.CREATE_NEW), contents);
      Files.move(temporary, target(path), StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(temporary);
    }
  }

  /** Fails if {@link #write} would, and changes nothing. */
  public static void check(Path path) throws IOException {
    if (!isStream(path)) {
      Files.delete(Files.createFile(temporaryBeside(path)));
    } else if (!Files.isWritable(path)) {
      throw new AccessDeniedException(path.toString());
    }
  }

  private static void write(OutputStream file, Iterable<byte[]> contents) throws IOException {
    try (file) {
      for (byte[] bytes : contents) {
        file.write(bytes);
      }
    }
  }

  /** A pipe, a device or an open descriptor, which a rename would destroy. */
  private static boolean isStream(Path path) {
    return Stream.of("/dev/stdout", "/dev/stderr", "/dev/fd").anyMatch(path::startsWith)
        || (Files.exists(path) && !Files.isRegularFile(path));
  }

  private static Path target(Path path) throws IOException {
    return Files.exists(path) ? path.toRealPath() : path;
  }

  private static Path temporaryBeside(Path path) throws IOException {
    return target(path)
        .resolveSibling(
            ".anyorder-new-" + Long.toHexString(ThreadLocalRandom.current().nextLong()));
  }
}

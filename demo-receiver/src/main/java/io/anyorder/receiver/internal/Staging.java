package io.anyorder.receiver.internal;

import io.anyorder.transport.internal.daemon.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The hidden folder in which files stay until they are whole. It exists only while it is in use,
 * and is locked meanwhile, so the next receiver can tell and remove one that a crash left behind.
 */
final class Staging {
  static final String PREFIX = ".anyorder-";

  private static final String LOCK = "lock";

  private final Path folder;
  private final Set<Part> parts = new HashSet<>();
  private @Nullable FileChannel lock;
  private long created;

  Staging(Path root) throws IOException {
    folder = root.resolve(PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    try (DirectoryStream<Path> others = Files.newDirectoryStream(root, PREFIX + "*")) {
      for (Path other : others) {
        removeIfAbandoned(other);
      }
    }
  }

  synchronized Part newPart() throws IOException {
    try {
      if (lock == null) {
        Files.createDirectories(folder);
        lock = create(folder.resolve(LOCK));
        lock.lock();
      }
      Part part = new Part(folder.resolve(created++ + ".part"));
      parts.add(part);
      return part;
    } catch (IOException e) {
      throw cannotWrite(e);
    }
  }

  synchronized void removeIfEmpty() throws IOException {
    if (lock != null && parts.isEmpty()) {
      lock.close();
      lock = null;
      remove(folder);
    }
  }

  /** Returns how many unfinished files it had to discard. */
  synchronized int close() throws IOException {
    int unfinished = parts.size();
    for (Part part : List.copyOf(parts)) {
      part.discard();
    }
    removeIfEmpty();
    return unfinished;
  }

  IOException cannotWrite(IOException cause) {
    String root = Text.printable(String.valueOf(folder.getParent()));
    return new IOException("cannot write in " + root + ": " + Text.reason(cause), cause);
  }

  private static FileChannel create(Path path) throws IOException {
    return FileChannel.open(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
  }

  private static void removeIfAbandoned(Path other) {
    if (!Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    try (FileChannel file = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
      if (file.tryLock() != null) {
        remove(other);
      }
    } catch (IOException | OverlappingFileLockException inUse) {
      // It is not ours to remove.
    }
  }

  private static void remove(Path staging) throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(staging, "{*.part," + LOCK + "}")) {
      for (Path file : files) {
        Files.deleteIfExists(file);
      }
    }
    Files.deleteIfExists(staging);
  }

  /** A file being written. */
  final class Part {
    final Path path;
    private final FileChannel file;
    private long size;

    private Part(Path path) throws IOException {
      this.path = path;
      file = create(path);
    }

    long size() {
      return size;
    }

    void write(ByteBuffer bytes) throws IOException {
      try {
        while (bytes.hasRemaining()) {
          size += file.write(bytes);
        }
      } catch (IOException e) {
        throw cannotWrite(e);
      }
    }

    /** Closes it, since many may wait to be committed. */
    void finish() throws IOException {
      file.close();
    }

    /** Deletes it, unless it has been moved to its place. */
    void discard() throws IOException {
      file.close();
      Files.deleteIfExists(path);
      synchronized (Staging.this) {
        parts.remove(this);
      }
    }
  }
}

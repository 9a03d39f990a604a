package io.anyorder.receiver.internal.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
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

  private final OutFolder root;
  private final Path folder;
  private final Set<Part> parts = new HashSet<>();
  private @Nullable FileChannel lock;
  private long created;

  Staging(OutFolder root) throws IOException {
    this.root = root;
    folder = root.path.resolve(PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    try (DirectoryStream<Path> others = Files.newDirectoryStream(root.path, PREFIX + "*")) {
      for (Path other : others) {
        removeIfAbandoned(other);
      }
    }
  }

  synchronized Part newPart() throws IOException {
    Path path = folder.resolve(created++ + ".part");
    if (lock == null) {
      makeFolder();
    }
    Part part;
    try {
      part = new Part(path);
    } catch (NoSuchFileException folderHasGone) {
      makeFolder();
      part = new Part(path);
    }
    parts.add(part);
    return part;
  }

  synchronized void removeIfEmpty() {
    if (lock != null && parts.isEmpty()) {
      try {
        unlock();
        remove(folder);
      } catch (IOException goneOrStuck) {
        // It holds nothing of value.
      }
    }
  }

  /** Returns how many unfinished files it had to discard. */
  synchronized int close() {
    int unfinished = parts.size();
    for (Part part : List.copyOf(parts)) {
      part.discard();
    }
    removeIfEmpty();
    return unfinished;
  }

  private void makeFolder() throws IOException {
    unlock();
    root.restore();
    Files.createDirectories(folder);
    lock =
        FileChannel.open(
            folder.resolve(LOCK),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            LinkOption.NOFOLLOW_LINKS);
    lock.lock();
  }

  private void unlock() throws IOException {
    FileChannel held = lock;
    lock = null;
    if (held != null) {
      held.close();
    }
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
      file = FileChannel.open(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    }

    long size() {
      return size;
    }

    void write(ByteBuffer bytes) throws IOException {
      while (bytes.hasRemaining()) {
        size += file.write(bytes);
      }
    }

    /** Closes it, since many may wait to be committed. */
    void finish() throws IOException {
      if (!Files.exists(path)) {
        throw new IOException("its folder was removed or renamed while it arrived");
      }
      file.close();
    }

    /** Deletes it, unless it has been moved to its place. */
    void discard() {
      try (file) {
        if (!Files.deleteIfExists(path) && file.isOpen()) {
          // Its folder may have been renamed, and then only this frees the space.
          file.truncate(0);
        }
      } catch (IOException stuck) {
        // Removing the folder tries again.
      }
      synchronized (Staging.this) {
        parts.remove(this);
      }
    }
  }
}

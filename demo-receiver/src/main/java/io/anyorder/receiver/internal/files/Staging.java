package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.receiver.internal.state.PartMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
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
 * and is locked meanwhile, so the next receiver can tell one that a crash left behind, and keep its
 * unfinished files.
 */
final class Staging {

  private static final String LOCK = "lock";

  private final OutFolder root;
  private final PartialFileStore keep;

  private final Path folder;
  private final Set<Part> parts = new HashSet<>();
  private @Nullable FileChannel lock;
  private long created;
  private int allowedMode = -1;

  Staging(OutFolder root, PartialFileStore keep) throws IOException {
    this.keep = keep;
    this.root = root;
    folder =
        root.path.resolve(
            FileName.OWN_PREFIX + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    try (DirectoryStream<Path> others =
        Files.newDirectoryStream(root.path, FileName.OWN_PREFIX + "*")) {
      for (Path other : others) {
        removeIfAbandoned(other);
      }
    }
  }

  /** Whether a name would land among the receiver's own files, or those of a channel's folder. */
  static boolean isReserved(FileName name) {
    List<FileName> parts = name.parts();
    return name.startsWith(FileName.OWN_PREFIX)
        || (parts.size() > 1 && parts.get(1).startsWith(FileName.KEEP_FOLDER));
  }

  /**
   * Whether a staged file that a killed receiver was naming got its name. If in doubt, it did not.
   */
  static boolean wasPlaced(Path part) {
    try {
      return Files.exists(part.resolveSibling(LOCK))
          && (!Files.exists(part) || (int) Files.getAttribute(part, "unix:nlink") > 1);
    } catch (IOException | UnsupportedOperationException unknown) {
      return false;
    }
  }

  /** The permission bits that the umask, or the folder's default ACL, lets a new file have. */
  synchronized int allowedMode() throws IOException {
    if (allowedMode < 0) {
      makeFolder();
    }
    return allowedMode;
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

  /** A file that goes when it is closed, and where the system allows has no name meanwhile. */
  synchronized FileChannel newScratchFile() throws IOException {
    Part part = newPart();
    part.closeChannel();
    parts.remove(part);
    return FileChannel.open(
        part.path,
        StandardOpenOption.READ,
        StandardOpenOption.WRITE,
        StandardOpenOption.DELETE_ON_CLOSE);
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
    allowedMode = Modes.existAt(folder) ? Modes.of(Files.getPosixFilePermissions(folder)) : 0777;
    FileChannel file =
        FileChannel.open(
            folder.resolve(LOCK),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            LinkOption.NOFOLLOW_LINKS);
    lock = file;
    root.attempt("lock files", file::lock);
  }

  private void unlock() throws IOException {
    FileChannel held = lock;
    lock = null;
    if (held != null) {
      held.close();
    }
  }

  private void removeIfAbandoned(Path other) {
    if (!Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    try (FileChannel file = FileChannel.open(other.resolve(LOCK), StandardOpenOption.WRITE)) {
      if (Folders.tryLock(file)) {
        rescue(other);
        remove(other);
      }
    } catch (IOException notOurs) {
      // It is not ours to remove.
    }
  }

  private void rescue(Path staging) throws IOException {
    try (DirectoryStream<Path> parts = Files.newDirectoryStream(staging, "*.part")) {
      for (Path part : parts) {
        PartMap map = PartMap.read(mapOf(part));
        if (map != null && Files.size(part) > 0) {
          keep.put(map, part);
        }
      }
    }
  }

  private static Path mapOf(Path part) {
    return part.resolveSibling(part.getFileName() + ".map");
  }

  private static void remove(Path staging) throws IOException {
    try (DirectoryStream<Path> files =
        Files.newDirectoryStream(staging, "{*.part,*.map," + LOCK + "}")) {
      for (Path file : files) {
        Files.deleteIfExists(file);
      }
    }
    Files.deleteIfExists(staging);
  }

  /** A file being written. It is private until its entry has given its mode. */
  final class Part {
    final Path path;
    private @Nullable FileChannel file;
    private boolean hasMap;

    private Part(Path path) throws IOException {
      this.path = path;
      file =
          FileChannel.open(
              path,
              Set.of(
                  StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE),
              Modes.atCreation(path, 0600));
    }

    /** Opens it again if it has been closed. */
    FileChannel channel() throws IOException {
      if (file == null) {
        file =
            FileChannel.open(
                path, StandardOpenOption.READ, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);
      }
      return file;
    }

    void write(ByteBuffer bytes, long offset) throws IOException {
      for (long at = offset; bytes.hasRemaining(); ) {
        at += channel().write(bytes, at);
      }
    }

    /** Writes or extends the map that lets the next receiver keep it. */
    void writeMap(byte[] bytes, boolean append) throws IOException {
      if (!hasMap) {
        Files.createFile(mapOf(path), Modes.atCreation(path, 0600));
        hasMap = true;
      }
      Files.write(
          mapOf(path),
          bytes,
          append ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING);
    }

    /** Call it before the file gets a second name, which must never be written to again. */
    void forgetMap() throws IOException {
      if (hasMap) {
        Files.deleteIfExists(mapOf(path));
        hasMap = false;
      }
    }

    /** Closes it, since many may be waiting. */
    void closeChannel() throws IOException {
      FileChannel open = file;
      file = null;
      if (open != null) {
        open.close();
      }
    }

    void finish() throws IOException {
      if (!Files.exists(path)) {
        throw new IOException("its folder was removed or renamed while it arrived");
      }
      closeChannel();
    }

    /** Deletes it, unless it has been moved to its place. */
    void discard() {
      try (FileChannel open = file) {
        file = null;
        forgetMap();
        if (!Files.deleteIfExists(path) && open != null) {
          // Its folder may have been renamed, and then only this frees the space.
          open.truncate(0);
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

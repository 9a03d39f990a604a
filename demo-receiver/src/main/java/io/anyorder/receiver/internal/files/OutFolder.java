package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.DiskTask;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The folder that files are delivered to. Others may remove or rename it at any time. */
final class OutFolder {

  final Path path;

  /** Not every system can sync a folder. Where one can, a failure means something. */
  private final boolean canSync;

  private final Status status;
  private final Set<String> refused = ConcurrentHashMap.newKeySet();

  OutFolder(Path folder, Status status) throws IOException {
    this.status = status;
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new NotDirectoryException(folder.toString());
    }
    create(folder.toAbsolutePath());
    path = folder.toRealPath();
    if (!Files.isWritable(path)) {
      throw new AccessDeniedException(folder.toString());
    }
    canSync = Folders.trySync(path);
  }

  /** Does what a network share may refuse, and files can arrive without. It warns only once. */
  void attempt(String what, DiskTask call) {
    try {
      call.run();
    } catch (IOException e) {
      if (refused.add(what)) {
        status.warn(
            Problem.OUTPUT,
            "cannot " + what + " in the folder, and will do without: " + Text.reason(e));
      }
    }
  }

  boolean hasRefused() {
    return !refused.isEmpty();
  }

  /** Makes it again if it has gone. */
  void restore() throws IOException {
    create(path);
  }

  /** Makes the new names in this folder, or in one below it, last. */
  void sync(Path folder) throws IOException {
    try {
      if (canSync) {
        Folders.sync(folder);
      }
    } catch (NoSuchFileException | AccessDeniedException takenOver) {
      // Whoever reads the output has moved it or closed it to us.
    }
  }

  /**
   * Whether a write failed for want of room. The message depends on the locale, so the disk is
   * asked too.
   */
  boolean isFull(IOException failure) {
    String reason = Text.reason(failure);
    return reason.contains("No space left")
        || reason.contains("quota")
        || usableSpace() < FileMessage.PIECE_SIZE;
  }

  private long usableSpace() {
    try {
      return Files.getFileStore(path).getUsableSpace();
    } catch (IOException gone) {
      return Long.MAX_VALUE;
    }
  }

  private static void create(Path folder) throws IOException {
    Path parent = folder.getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      create(parent);
      Files.createDirectories(folder);
      Folders.trySync(parent);
    }
  }
}

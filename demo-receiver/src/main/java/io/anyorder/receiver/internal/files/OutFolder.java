package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.FileMessage;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** The folder given as --out. Others may remove or rename it at any time. */
final class OutFolder {
  final Path path;

  /** Not every system can sync a folder. Where one can, a failure means something. */
  private final boolean canSync;

  OutFolder(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new NotDirectoryException(folder.toString());
    }
    create(folder.toAbsolutePath());
    path = folder.toRealPath();
    if (!Files.isWritable(path)) {
      throw new AccessDeniedException(folder.toString());
    }
    canSync = tryToSync(path);
  }

  /** Makes it again if it has gone. */
  void restore() throws IOException {
    create(path);
  }

  /** Makes the new names in this folder, or in one below it, last. */
  Path sync(Path folder) throws IOException {
    try {
      if (canSync) {
        force(folder);
      }
    } catch (NoSuchFileException | AccessDeniedException takenOver) {
      // Whoever reads the output has moved it or closed it to us.
    }
    return folder;
  }

  /**
   * Whether a write failed for want of room. The message depends on the locale, so the disk is
   * asked too.
   */
  boolean isFull(IOException failure) {
    String reason = Text.reason(failure);
    return reason.contains("No space left")
        || reason.contains("quota")
        || (Files.isDirectory(path) && path.toFile().getUsableSpace() < FileMessage.PIECE_SIZE);
  }

  private static void create(Path folder) throws IOException {
    Path parent = folder.getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      create(parent);
      Files.createDirectories(folder);
      tryToSync(parent);
    }
  }

  private static boolean tryToSync(Path folder) {
    try {
      force(folder);
      return true;
    } catch (IOException unsupported) {
      return false;
    }
  }

  private static void force(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
      channel.force(true);
    }
  }
}

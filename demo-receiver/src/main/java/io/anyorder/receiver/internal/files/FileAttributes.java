package io.anyorder.receiver.internal.files;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Modes;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * Gives files and folders the time and the mode of their entries. A network share may refuse
 * either, which is no reason to lose a file.
 */
final class FileAttributes {
  /** The modes of a new folder until its own entry has come. */
  static final int OPEN_FOLDER = 0755;

  static final int PRIVATE_FOLDER = 0700;

  private static final int SETGID_AND_STICKY = 03000;

  private final Staging staging;
  private final OutFolder root;

  FileAttributes(Staging staging, OutFolder root) {
    this.staging = staging;
    this.root = root;
  }

  /** The receiver keeps the right to read the file, since a repair may need it. */
  void applyAndSync(Path file, Entry entry) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      int mode = fileMode(entry);
      root.attempt("set the modes of files", () -> Modes.set(file, mode));
      root.attempt("set the times of files", () -> Folders.setTime(file, entry.modified()));
      channel.force(true);
    }
  }

  /** Makes an existing file stand for the entry. Returns false if it is not ours to change. */
  boolean tryToUpdate(Path file, Entry entry) {
    try (FileChannel channel = FileChannel.open(file)) {
      if (!root.hasRefused()) {
        Modes.set(file, fileMode(entry));
        Folders.setTime(file, entry.modified());
      }
      channel.force(true);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** A folder that someone else has set up is closed as far as the entry's, but never opened. */
  void applyToFolder(Path folder, Entry entry, boolean wasMadePrivate) throws IOException {
    if (Modes.existAt(folder)) {
      int allowed = staging.allowedMode();
      int wanted = entry.handling().mode() | PRIVATE_FOLDER;
      int present = Modes.of(Files.getPosixFilePermissions(folder));
      boolean isOurs = wasMadePrivate || present == (OPEN_FOLDER & allowed);
      int mode = isOurs ? wanted & allowed : present & (wanted | ~OPEN_FOLDER);
      if (mode != present) {
        root.attempt("set the modes of files", () -> setFolderMode(folder, mode));
      }
    }
    root.attempt("set the times of files", () -> Folders.setTime(folder, entry.modified()));
  }

  private int fileMode(Entry entry) throws IOException {
    return (entry.handling().mode() & staging.allowedMode()) | 0400;
  }

  /** A folder inherits the setgid bit, which gives the files below it their readers' group. */
  private static void setFolderMode(Path folder, int mode) throws IOException {
    if (folder.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      int kept = (int) Files.getAttribute(folder, "unix:mode") & SETGID_AND_STICKY;
      Files.setAttribute(folder, "unix:mode", kept | mode);
    } else {
      Modes.set(folder, mode);
    }
  }
}

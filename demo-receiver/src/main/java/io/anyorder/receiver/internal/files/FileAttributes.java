package io.anyorder.receiver.internal.files;

import io.anyorder.daemon.internal.files.Entry;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.TimeUnit;

/** Gives files and folders the time and the mode of their entries. */
final class FileAttributes {
  private FileAttributes() {}

  static Path apply(Path path, Entry entry) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
    if (entry.executable() && entry.kind() != Entry.Kind.FOLDER && view != null) {
      // Whoever the umask lets read the file may run it.
      changeMode(view, "r([w-])-", "r$1x");
    }
    FileTime time = FileTime.from(entry.modified(), TimeUnit.NANOSECONDS);
    Files.setLastModifiedTime(path, time);
    // The JDK silently turns a time before 1970 that has a fraction into 1970.
    long second = time.toInstant().getEpochSecond();
    if (entry.modified() < 0
        && Files.getLastModifiedTime(path).toInstant().getEpochSecond() != second) {
      Files.setLastModifiedTime(path, FileTime.from(second, TimeUnit.SECONDS));
    }
    return path;
  }

  static Path applyAndSync(Path file, Entry entry) throws IOException {
    try (FileChannel channel = FileChannel.open(apply(file, entry), StandardOpenOption.WRITE)) {
      channel.force(true);
    }
    return file;
  }

  /** Makes an existing file stand for the entry. Returns false if it is not ours to change. */
  static boolean tryToUpdate(Path file, Entry entry) {
    try (FileChannel channel = FileChannel.open(file)) {
      PosixFileAttributeView view = Files.getFileAttributeView(file, PosixFileAttributeView.class);
      if (view != null && !entry.executable()) {
        changeMode(view, "x", "-");
      }
      apply(file, entry);
      channel.force(true);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static void changeMode(PosixFileAttributeView view, String pattern, String replacement)
      throws IOException {
    String mode = PosixFilePermissions.toString(view.readAttributes().permissions());
    view.setPermissions(PosixFilePermissions.fromString(mode.replaceAll(pattern, replacement)));
  }
}

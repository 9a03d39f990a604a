package io.anyorder.common.internal.files;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.TimeUnit;

/**
 * Plumbing for folders and their locks. A sync makes the changes of their names survive a power
 * cut.
 */
public final class Folders {
  private Folders() {}

  public static void sync(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
      channel.force(true);
    }
  }

  /** Returns false if it fails, as it does on systems that cannot sync a folder. */
  public static boolean trySync(Path folder) {
    try {
      sync(folder);
      return true;
    } catch (IOException unsupported) {
      return false;
    }
  }

  /** The type, such as "ext4". It is empty where the mounts cannot be seen, as in a chroot. */
  public static String fileSystemOf(Path path) {
    try {
      return Files.getFileStore(path).type();
    } catch (IOException unknown) {
      return "";
    }
  }

  /** Returns whether the file is now ours. Where the file system has no locks, it always is. */
  public static boolean tryLock(FileChannel file) {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException inThisProcess) {
      return false;
    } catch (IOException noLocksHere) {
      return true;
    }
  }

  /** Sets the modification time, in nanoseconds since 1970. It follows no link. */
  public static void setTime(Path path, long modified) throws IOException {
    var view =
        Files.getFileAttributeView(path, BasicFileAttributeView.class, LinkOption.NOFOLLOW_LINKS);
    FileTime time = FileTime.from(modified, TimeUnit.NANOSECONDS);
    view.setTimes(time, null, null);
    // The JDK silently turns a time before 1970 that has a fraction into 1970.
    long second = time.toInstant().getEpochSecond();
    if (modified < 0
        && view.readAttributes().lastModifiedTime().toInstant().getEpochSecond() != second) {
      view.setTimes(FileTime.from(second, TimeUnit.SECONDS), null, null);
    }
  }

  public static void deleteIfEmpty(Path folder) throws IOException {
    try {
      Files.deleteIfExists(folder);
    } catch (DirectoryNotEmptyException inUse) {
      // It holds other things too.
    }
  }
}

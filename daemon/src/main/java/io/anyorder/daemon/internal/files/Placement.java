package io.anyorder.daemon.internal.files;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts files below a folder. Follows no symbolic link, and overwrites only on request. */
public final class Placement {
  /** After this many name clashes the suffix is the time, so that a free name is found quickly. */
  private static final int MAX_NUMBERED = 100;

  private final Path root;
  private final Consumer<Path> onFolderChanged;

  // The latest nested folders. Without them, a deep tree would be looked up again for each entry.
  private final List<FileName> names = new ArrayList<>();
  private final List<Path> folders = new ArrayList<>();
  private int firstRenamed = Integer.MAX_VALUE;

  /** {@code onFolderChanged} is called with the parent of each new folder. */
  public Placement(Path root, Consumer<Path> onFolderChanged) {
    this.root = root;
    this.onFolderChanged = onFolderChanged;
  }

  /** Creates nested folders. If a file or link has a folder's name, the folder gets a number. */
  public Path folder(List<FileName> parts) throws IOException {
    int known = 0;
    while (known < Math.min(parts.size(), names.size())
        && parts.get(known).equals(names.get(known))) {
      known++;
    }
    known =
        known > 0 && Files.isDirectory(folders.get(known - 1), LinkOption.NOFOLLOW_LINKS)
            ? known
            : 0;
    names.subList(known, names.size()).clear();
    folders.subList(known, folders.size()).clear();
    firstRenamed = firstRenamed < known ? firstRenamed : Integer.MAX_VALUE;
    Path folder = known == 0 ? root : folders.get(known - 1);
    for (FileName part : parts.subList(known, parts.size())) {
      Path parent = folder;
      int attempt = 0;
      do {
        folder = variant(part, attempt++).in(parent);
      } while (!ensureFolder(parent, folder));
      firstRenamed = attempt > 1 ? Math.min(firstRenamed, names.size()) : firstRenamed;
      names.add(part);
      folders.add(folder);
    }
    return folder;
  }

  /** Whether a folder on the way to the latest one got a number. */
  public boolean wasRenamed() {
    return firstRenamed < names.size();
  }

  /**
   * Moves a file into a folder on the same file system, in one step.
   *
   * @return the new path, which has a number appended if the name was taken
   */
  public static Path move(Path file, Path folder, FileName part, boolean overwrite)
      throws IOException {
    Path wanted = part.in(folder);
    if (overwrite && !Files.isDirectory(wanted, LinkOption.NOFOLLOW_LINKS)) {
      return Files.move(file, wanted, StandardCopyOption.ATOMIC_MOVE);
    }
    for (int attempt = 0; ; attempt++) {
      Path target = variant(part, attempt).in(folder);
      if (moveIfFree(file, target)) {
        return target;
      }
    }
  }

  /** An identical file under this name or a numbered variant of it, or null. */
  public static @Nullable Path findIdentical(
      Path folder, FileName part, Path file, boolean exactNameOnly) throws IOException {
    for (int attempt = 0; attempt < MAX_NUMBERED; attempt++) {
      Path other = variant(part, attempt).in(folder);
      if (isIdentical(other, file)) {
        return other;
      } else if (exactNameOnly || !Files.exists(other, LinkOption.NOFOLLOW_LINKS)) {
        return null;
      }
    }
    try (DirectoryStream<Path> numbered = Files.newDirectoryStream(folder, "*.[0-9]*")) {
      for (Path other : numbered) {
        String name = other.getFileName().toString();
        FileName variant = part.withSuffix(name.substring(name.lastIndexOf('.')));
        if (variant.equals(FileName.lastPartOf(other)) && isIdentical(other, file)) {
          return other;
        }
      }
    }
    return null;
  }

  private static boolean isIdentical(Path other, Path file) throws IOException {
    return Files.isRegularFile(other, LinkOption.NOFOLLOW_LINKS)
        && Files.isReadable(other)
        && Files.size(other) == Files.size(file)
        && Files.mismatch(other, file) < 0;
  }

  /** Uses a hard link, because a rename would replace a file that appeared in the meantime. */
  private static boolean moveIfFree(Path file, Path target) throws IOException {
    try {
      Files.createLink(target, file);
    } catch (FileAlreadyExistsException taken) {
      return false;
    } catch (FileSystemException | UnsupportedOperationException noLinks) {
      if (Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
        return false;
      }
      Files.move(file, target, StandardCopyOption.ATOMIC_MOVE);
      return true;
    }
    Files.delete(file);
    return true;
  }

  private boolean ensureFolder(Path parent, Path path) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      return true;
    }
    try {
      Files.createDirectory(path);
      onFolderChanged.accept(parent);
      return true;
    } catch (FileAlreadyExistsException taken) {
      return Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS);
    }
  }

  private static FileName variant(FileName part, int attempt) {
    if (attempt == 0) {
      return part;
    }
    return part.withSuffix(
        "." + (attempt < MAX_NUMBERED ? attempt : System.currentTimeMillis() + attempt));
  }
}

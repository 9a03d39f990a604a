package io.anyorder.daemon.internal.files;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.function.Consumer;

/** Puts files below a folder, following no symbolic link and replacing nothing unless told to. */
public final class Placement {
  /** Beyond this many namesakes the suffix is the time, so that finding a free name stays quick. */
  private static final int NUMBERED = 100;

  private final Path root;
  private final Consumer<Path> changed;

  /** {@code changed} is told of each folder in which a new folder is made. */
  public Placement(Path root, Consumer<Path> changed) {
    this.root = root;
    this.changed = changed;
  }

  /**
   * Makes the folders of a safe name. Where a file or link is in the way, a numbered folder beside
   * it is used.
   */
  public Path folder(List<FileName> parts) throws IOException {
    Path folder = root;
    for (FileName part : parts) {
      Path parent = folder;
      int attempt = 0;
      do {
        folder = variant(part, attempt++).in(parent);
      } while (!ensureFolder(parent, folder));
    }
    return folder;
  }

  /**
   * Moves a file into a folder on the same file system, in one step.
   *
   * @return where it went: under {@code part}, or with a number if that was taken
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

  /** Whether a file with the same bytes has that name, or unless {@code exactly} a numbered one. */
  public static boolean hasIdenticalFile(Path folder, FileName part, Path file, boolean exactly)
      throws IOException {
    for (int attempt = 0; attempt < (exactly ? 1 : NUMBERED); attempt++) {
      Path other = variant(part, attempt).in(folder);
      if (!Files.exists(other, LinkOption.NOFOLLOW_LINKS)) {
        return false;
      } else if (Files.isRegularFile(other, LinkOption.NOFOLLOW_LINKS)
          && Files.isReadable(other)
          && Files.size(other) == Files.size(file)
          && Files.mismatch(other, file) < 0) {
        return true;
      }
    }
    return false;
  }

  /** A rename would replace a file that appeared meanwhile; a hard link cannot. */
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
      changed.accept(parent);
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
        "." + (attempt < NUMBERED ? attempt : System.currentTimeMillis() + attempt));
  }
}

package io.anyorder.common.internal.files;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Puts files below a folder. Follows no symbolic link, and overwrites only on request. */
public final class Placement {
  /** After this many name clashes the suffix is the time, so that a free name is found quickly. */
  private static final int MAX_NUMBERED = 100;

  private static final Pattern NUMBER = Pattern.compile("\\.(\\d{1,18})\\z");

  private final Path root;
  private final Consumer<Path> onNewFolder;

  // The latest nested folders. Without them, a deep tree would be looked up again for each entry.
  private final List<FileName> names = new ArrayList<>();
  private final List<Path> folders = new ArrayList<>();
  private int firstRenamed = Integer.MAX_VALUE;

  /** {@code onNewFolder} is called with each folder that is made. */
  public Placement(Path root, Consumer<Path> onNewFolder) {
    this.root = root;
    this.onNewFolder = onNewFolder;
  }

  /**
   * Creates nested folders with this mode, less the umask. If a file or link has a folder's name,
   * the folder gets a number.
   */
  public Path folder(List<FileName> parts, int mode) throws IOException {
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
      } while (!ensureFolder(folder, mode));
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

  /** Finishes a copy before it gets its name. */
  public interface Finisher {
    void finish(Path copy) throws IOException;
  }

  /** As {@link #move}, for a file on another file system. The file itself stays. */
  public static Path copy(
      Path file, Path folder, FileName part, boolean overwrite, Finisher finisher)
      throws IOException {
    Path copy =
        folder.resolve(FileName.OWN_PREFIX + ThreadLocalRandom.current().nextLong() + ".part");
    try {
      Holes.copy(file, copy);
      finisher.finish(copy);
      return move(copy, folder, part, overwrite);
    } finally {
      Files.deleteIfExists(copy);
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
        if (numberOf(other, part) > 0 && isIdentical(other, file)) {
          return other;
        }
      }
    }
    return null;
  }

  /**
   * A file whose time plus size is the stamp, under this name or a numbered variant of it. Null if
   * there is none, or it cannot be seen.
   */
  public static @Nullable Path findVersion(
      Path root, FileName name, long stamp, boolean exactNameOnly) {
    try {
      Path folder = root;
      for (FileName part : name.folders()) {
        folder = part.in(folder);
        if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
          return null;
        }
      }
      for (int attempt = 0; attempt < (exactNameOnly ? 1 : MAX_NUMBERED); attempt++) {
        Path other = variant(name.lastPart(), attempt).in(folder);
        BasicFileAttributes file =
            Files.readAttributes(other, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        long modified = file.lastModifiedTime().to(TimeUnit.NANOSECONDS);
        if (file.isRegularFile() && FileVersion.of(file.size(), modified).stamp() == stamp) {
          return other;
        }
      }
      return null;
    } catch (IOException absent) {
      return null;
    }
  }

  /** The number that a file got because this name was taken: 0 for none, -1 for another name. */
  public static long numberOf(Path file, FileName part) {
    FileName actual = FileName.lastPartOf(file);
    if (actual.equals(part)) {
      return 0;
    }
    Matcher suffix = NUMBER.matcher(actual.text());
    long number = suffix.find() ? Long.parseLong(suffix.group(1)) : -1;
    return number > 0 && numbered(part, number).equals(actual) ? number : -1;
  }

  public static FileName numbered(FileName part, long number) {
    return number == 0 ? part : part.withSuffix("." + number);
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

  private boolean ensureFolder(Path path, int mode) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      return true;
    }
    try {
      onNewFolder.accept(Files.createDirectory(path, Modes.atCreation(path, mode)));
      return true;
    } catch (FileAlreadyExistsException taken) {
      return Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS);
    }
  }

  private static FileName variant(FileName part, int attempt) {
    return numbered(part, attempt < MAX_NUMBERED ? attempt : System.currentTimeMillis() + attempt);
  }
}

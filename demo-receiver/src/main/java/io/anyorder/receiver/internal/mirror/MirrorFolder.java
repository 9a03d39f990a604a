package io.anyorder.receiver.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.mirror.Content;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/**
 * The hidden folder of one copy: its record, what has come for it, and what was removed from it.
 */
public final class MirrorFolder {
  final Path record;

  /** Files that are about to get a name. What a kill has left there is not trusted. */
  final Path staged;

  private final Path folder;
  private final Path changes;
  private final Path contents;
  private final Path removed;

  public MirrorFolder(Path folder) {
    this.folder = folder;
    record = folder.resolve("record");
    staged = folder.resolve("staged");
    changes = folder.resolve("changes");
    contents = folder.resolve("contents");
    removed = folder.resolve("removed");
  }

  /** Takes a verified file, and returns the folder that needs a sync. Any thread may call it. */
  public Path accept(Path file, Content content, boolean isChanges) throws IOException {
    Path place = make(isChanges ? changes : contents);
    Files.setLastModifiedTime(file, FileTime.from(Instant.now()));
    Files.move(file, place.resolve(content.toString()), StandardCopyOption.ATOMIC_MOVE);
    return place;
  }

  /** It is private, since it holds files without the folders that guard them. */
  Path make(Path below) throws IOException {
    if (!Files.isDirectory(below, LinkOption.NOFOLLOW_LINKS)) {
      Files.createDirectories(requireNonNull(folder.getParent()));
      Files.createDirectories(below, Modes.atCreation(below, 0700));
      Folders.trySync(folder);
    }
    return below;
  }

  Path root() {
    return folder;
  }

  List<Path> waitingChanges() throws IOException {
    return list(changes);
  }

  Set<Content> waitingContents() throws IOException {
    Set<Content> all = new HashSet<>();
    for (Path file : list(contents)) {
      String name = file.getFileName().toString();
      if (name.matches("\\p{XDigit}{64}")) {
        all.add(Content.of(HexFormat.of().parseHex(name)));
      }
    }
    return all;
  }

  Path pathOf(Content content) {
    return contents.resolve(content.toString());
  }

  /** A new place for what one update removes, named by its time. */
  Path newPlaceForRemoved() {
    return removed.resolve(Instant.now().toString());
  }

  public void deleteOldRemoved(Duration keepFor) throws IOException {
    for (Path place : list(removed)) {
      try {
        if (isOlder(Instant.parse(place.getFileName().toString()), keepFor)) {
          deleteTree(place);
        }
      } catch (DateTimeParseException notOurs) {
        // Somebody has put it there.
      }
    }
  }

  void deleteOldContents(Set<Content> unwanted, Duration keepFor) throws IOException {
    for (Content content : unwanted) {
      if (isOlder(Files.getLastModifiedTime(pathOf(content)).toInstant(), keepFor)) {
        Files.delete(pathOf(content));
      }
    }
  }

  /** It follows no link. */
  static void deleteTree(Path path) throws IOException {
    if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
      for (Path child : list(path)) {
        deleteTree(child);
      }
    }
    Files.deleteIfExists(path);
  }

  private static boolean isOlder(Instant time, Duration age) {
    return Duration.between(time, Instant.now()).compareTo(age) >= 0;
  }

  /** Empty if there is no such folder. */
  public static List<Path> list(Path folder) throws IOException {
    List<Path> children = new ArrayList<>();
    if (Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
      try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
        listing.forEach(children::add);
      }
    }
    return children;
  }
}

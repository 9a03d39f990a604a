package io.anyorder.receiver.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Folders;
import io.anyorder.common.internal.files.Holes;
import io.anyorder.common.internal.files.Modes;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.mirror.LinkTargets;
import io.anyorder.common.internal.mirror.TreeScan;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;

/**
 * Turns a copy into its target, once every content is at hand. New files come first, then changed
 * ones, and deletions last. Within each step the oldest go first, since an index is written after
 * the files that it points at.
 */
final class Update {
  private static final int OWNER = 0700;

  private final Path out;
  private final MirrorFolder store;
  private final NavigableMap<FileName, Item> wanted;
  private final NavigableMap<FileName, Item> found;
  private final Path removed;

  /** The files and links whose data is not under their names, in the order of placing. */
  private final List<Item> due;

  /** How many of those have each content. */
  private final Map<Content, Integer> uses = new HashMap<>();

  private final Map<Content, Path> sources = new HashMap<>();

  /** The folders whose modes and times must be set at the end. */
  private final NavigableSet<FileName> touched = new TreeSet<>();

  /** The contents that come from a name which is about to go. */
  private final Set<Content> renamed = new HashSet<>();

  private long drafts;
  private long removals;

  /** It gives the wanted items their stamps, and forgets the found ones that it removes. */
  Update(
      Path out,
      MirrorFolder store,
      NavigableMap<FileName, Item> wanted,
      NavigableMap<FileName, Item> found) {
    this.out = out;
    this.store = store;
    this.wanted = wanted;
    this.found = found;
    removed = store.newPlaceForRemoved();
    due =
        wanted.values().stream()
            .filter(item -> !item.isFolder() && !item.hasDataOf(found.get(item.name())))
            .sorted(
                Comparator.comparing((Item item) -> found.containsKey(item.name()))
                    .thenComparingLong(Item::modified))
            .toList();
    due.stream()
        .filter(item -> item.size() > 0)
        .forEach(item -> uses.merge(requireNonNull(item.content()), 1, Integer::sum));
  }

  /** {@code onPlaced} is told of each file that has got new contents. */
  void apply(Set<Content> waiting, BiConsumer<Item, Path> onPlaced) throws IOException {
    MirrorFolder.deleteTree(store.staged);
    store.make(store.staged);
    gatherSources(waiting);
    for (Item item : wanted.values()) {
      if (item.isFolder() && !item.hasDataOf(found.get(item.name()))) {
        makeFolder(item.name());
      }
    }
    for (Item item : due) {
      place(item);
      if (item.content() != null) {
        onPlaced.accept(item, pathOf(item.name()));
      }
    }
    for (Item item : List.copyOf(wanted.values())) {
      Item present = found.get(item.name());
      if (item.isFolder() && !item.isSame(present)) {
        touched.add(item.name());
      } else if (!item.isFolder() && item.hasDataOf(present) && !item.isSame(present)) {
        setAttributes(pathOf(item.name()), item);
        stamp(item);
      }
    }
    for (FileName name :
        found.descendingKeySet().stream().filter(each -> !wanted.containsKey(each)).toList()) {
      remove(name);
    }
    for (Item item : due) {
      if (renamed.contains(item.content())) {
        // Taking its old name away has changed its stamp.
        stamp(item);
      }
    }
    finishFolders();
    MirrorFolder.deleteTree(store.staged);
  }

  /** Empty if nothing was replaced or deleted. */
  Optional<String> describeRemoved() {
    return removals == 0
        ? Optional.empty()
        : Optional.of(
            "replaced or deleted "
                + Figures.count(removals, "file")
                + "; see "
                + Text.printable(removed.toString()));
  }

  /** A content that is only in the copy must be saved before its name gets another. */
  private void gatherSources(Set<Content> waiting) throws IOException {
    uses.keySet().stream()
        .filter(waiting::contains)
        .forEach(content -> sources.put(content, store.pathOf(content)));
    for (Item present : found.values()) {
      Content content = present.content();
      if (content != null && uses.containsKey(content) && !sources.containsKey(content)) {
        Path source = newDraft();
        if (present.hasDataOf(wanted.get(present.name()))
            || !tryToLink(source, pathOf(present.name()))) {
          copy(pathOf(present.name()), source);
        } else {
          renamed.add(content);
        }
        sources.put(content, source);
      }
    }
  }

  private void makeFolder(FileName name) throws IOException {
    remove(name);
    open(name.parent());
    Path path = pathOf(name);
    Files.createDirectory(path, Modes.atCreation(path, OWNER));
    touched.add(name);
    // Readers may use the new files at once.
    Modes.set(path, requireNonNull(wanted.get(name)).mode() | OWNER);
  }

  private void place(Item item) throws IOException {
    Path draft = draftOf(item);
    setAttributes(draft, item);
    Path path = pathOf(item.name());
    open(item.name().parent());
    Item present = found.get(item.name());
    if (present != null && present.kind() == Item.Kind.FILE) {
      Path kept = placeInRemoved(item.name());
      if (!tryToLink(kept, path)) {
        Holes.copy(path, kept);
      }
    } else if (present == null || present.kind() != Item.Kind.LINK) {
      for (FileName below : List.copyOf(item.name().below(found).descendingKeySet())) {
        remove(below);
      }
      remove(item.name());
    } else {
      LinkTargets.create(placeInRemoved(item.name()), requireNonNull(present.target()));
    }
    moveIn(draft, item, path);
    stamp(item);
  }

  /** The last name of a content gets its file, and the others get copies. */
  private Path draftOf(Item item) throws IOException {
    Path draft = newDraft();
    Content content = item.content();
    if (content == null) {
      LinkTargets.create(draft, requireNonNull(item.target()));
    } else if (item.size() == 0) {
      Files.createFile(draft);
    } else if (uses.merge(content, -1, Integer::sum) > 0) {
      copy(requireNonNull(sources.get(content)), draft);
    } else {
      return requireNonNull(sources.get(content));
    }
    return draft;
  }

  private void moveIn(Path draft, Item item, Path path) throws IOException {
    try {
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    } catch (AtomicMoveNotSupportedException otherFileSystem) {
      Path beside = path.resolveSibling(FileName.OWN_PREFIX + "new");
      Files.deleteIfExists(beside);
      if (item.target() != null) {
        LinkTargets.create(beside, item.target());
      } else {
        copy(draft, beside);
      }
      setAttributes(beside, item);
      Files.move(beside, path, StandardCopyOption.ATOMIC_MOVE);
      Files.delete(draft);
    }
  }

  /** Does nothing if the copy has no such name. A folder must be empty by now. */
  private void remove(FileName name) throws IOException {
    Item present = found.get(name);
    if (present == null) {
      return;
    }
    open(name.parent());
    if (present.isFolder()) {
      Files.delete(pathOf(name));
      touched.remove(name);
    } else {
      Files.move(pathOf(name), placeInRemoved(name));
    }
    found.remove(name);
  }

  private Path placeInRemoved(FileName name) throws IOException {
    removals++;
    Path path = name.resolveIn(removed);
    store.make(requireNonNull(path.getParent()));
    return path;
  }

  /** Lets this process change a folder that is read-only at the source. */
  private void open(FileName folder) throws IOException {
    Item present = found.get(folder);
    touched.add(folder);
    if (present != null && present.isFolder() && (present.mode() & OWNER) != OWNER) {
      Modes.set(pathOf(folder), present.mode() | OWNER);
      found.put(folder, present.withMode(present.mode() | OWNER));
    }
  }

  private void finishFolders() throws IOException {
    for (FileName name : touched.descendingSet()) {
      Item folder = wanted.get(name);
      Folders.trySync(folder == null ? out : pathOf(name));
      if (folder != null) {
        setAttributes(pathOf(name), folder);
        stamp(folder);
      }
    }
  }

  /** The receiver keeps its right to read what it has to check. */
  private static void setAttributes(Path path, Item item) throws IOException {
    if (item.kind() != Item.Kind.LINK) {
      Modes.set(path, item.mode() | (item.isFolder() ? 0500 : 0400));
    }
    Folders.setTime(path, item.modified());
  }

  private void stamp(Item item) throws IOException {
    wanted.put(item.name(), item.withStamp(TreeScan.stampOf(pathOf(item.name()))));
  }

  private static void copy(Path file, Path copy) throws IOException {
    Holes.copy(file, copy);
    try (FileChannel channel = FileChannel.open(copy, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  private static boolean tryToLink(Path link, Path file) throws IOException {
    try {
      Files.createLink(link, file);
      return true;
    } catch (FileSystemException | UnsupportedOperationException noLinks) {
      return false;
    }
  }

  private Path newDraft() {
    return store.staged.resolve(Long.toString(drafts++));
  }

  private Path pathOf(FileName name) {
    return name.resolveIn(out);
  }
}

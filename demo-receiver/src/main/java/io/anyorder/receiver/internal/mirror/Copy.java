package io.anyorder.receiver.internal.mirror;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.mirror.TreeScan;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One check of a copy against what has come for it. The copy changes only if it can be made whole,
 * so it always holds what some run has had. Nothing stays in memory between checks.
 */
public final class Copy {
  private final Path out;
  private final FileName tree;
  private final MirrorFolder store;
  private final Status status;
  private Target target;
  private boolean isSaved = true;

  public Copy(Path out, FileName tree, MirrorFolder store, Status status) {
    this.out = out;
    this.tree = tree;
    this.store = store;
    this.status = status;
    target = new Target(tree);
  }

  /** {@code onPlaced} is told of each file that gets new contents. */
  public CopyState check(Duration keepFor, BiConsumer<Item, Path> onPlaced) {
    try {
      load();
      boolean isComplete = target.verify();
      NavigableMap<FileName, Item> found = scan();
      Set<Content> waiting = store.waitingContents();
      Set<Content> lacking =
          contentsOf(isComplete ? Stream.empty() : target.former(), found, waiting);
      boolean wasAltered = target.wholeRun() == target.run() && isComplete && !equalsTarget(found);
      if (wasAltered) {
        status.warn(Problem.OUTPUT, "the copy of " + tree + " has been altered here");
      }
      String problem =
          !isComplete
              ? "it lacks the changes of a run"
              : !lacking.isEmpty()
                  ? "it lacks the contents of " + Figures.count(lacking.size(), "file")
                  : update(found, waiting, onPlaced);
      save();
      if (problem == null) {
        store.deleteOldContents(store.waitingContents(), keepFor);
      }
      store.deleteOldRemoved(keepFor);
      return state(problem, lacking);
    } catch (IOException | RuntimeException e) {
      // One copy's trouble must not stop the folder's other flows.
      String where =
          e instanceof FileSystemException it && it.getFile() != null
              ? Text.printable(it.getFile()) + ": "
              : "";
      return state("it cannot be updated: " + where + Text.reason(e), Set.of());
    }
  }

  private void load() throws IOException {
    try {
      target = new Target(tree, IndexFile.read(store.record));
    } catch (IndexFile.DamagedException e) {
      status.warn(Problem.RECORDS, "starting the record of " + tree + " afresh: " + Text.reason(e));
    } catch (NoSuchFileException first) {
      // Nothing has come before.
    }
    List<Path> files = store.waitingChanges();
    List<IndexFile> changes = new ArrayList<>();
    for (Path file : files) {
      try {
        changes.add(IndexFile.read(file));
      } catch (IndexFile.DamagedException e) {
        status.warn(Problem.OTHER, "ignoring a run of " + tree + ": " + Text.reason(e));
      }
    }
    changes.sort(Comparator.comparingLong(IndexFile::run));
    changes.forEach(this::merge);
    save();
    for (Path file : files) {
      Files.delete(file);
    }
  }

  private void merge(IndexFile changes) {
    isSaved &= changes.run() <= target.run() && changes.runs().isEmpty();
    if (!target.merge(changes)) {
      status.warn(
          Problem.OTHER,
          "ignoring a run of %s from %s, since one from %s has come"
              .formatted(
                  tree, Instant.ofEpochMilli(changes.run()), Instant.ofEpochMilli(target.run())));
    }
  }

  private void save() throws IOException {
    if (!isSaved) {
      store.make(store.root());
      target.toRecord().write(store.record);
      isSaved = true;
    }
  }

  /** What turns out to be right gets its stamp, so that it is not read again. */
  private NavigableMap<FileName, Item> scan() throws IOException {
    NavigableMap<FileName, Item> found =
        new TreeScan(target::known, () -> false).run(tree.in(out), tree).items;
    for (Item present : found.values()) {
      Item wanted = target.items.get(present.name());
      if (wanted != null
          && wanted.isSame(present)
          && wanted.local().stamp() != present.local().stamp()) {
        target.items.put(wanted.name(), wanted.withStamp(present.local().stamp()));
        isSaved = false;
      }
    }
    return found;
  }

  private boolean equalsTarget(NavigableMap<FileName, Item> found) {
    return found.size() == target.items.size()
        && found.values().stream().allMatch(item -> item.isSame(target.items.get(item.name())));
  }

  /** Those of the target and of the other items that are neither in the copy nor waiting. */
  private Set<Content> contentsOf(
      Stream<Item> others, NavigableMap<FileName, Item> found, Set<Content> waiting) {
    Set<Content> lacking =
        Stream.concat(target.items.values().stream(), others)
            .filter(item -> item.size() > 0 && !item.hasDataOf(found.get(item.name())))
            .map(Item::content)
            .filter(content -> !waiting.contains(content))
            .collect(Collectors.toCollection(HashSet::new));
    found.values().forEach(item -> lacking.remove(item.content()));
    return lacking;
  }

  /** Returns the problem, if the copy differs even afterwards. */
  private @Nullable String update(
      NavigableMap<FileName, Item> found, Set<Content> waiting, BiConsumer<Item, Path> onPlaced)
      throws IOException {
    if (!equalsTarget(found)) {
      isSaved = false;
      var update = new Update(out, store, target.items, found);
      update.apply(waiting, onPlaced);
      update
          .describeRemoved()
          .ifPresent(text -> status.info("in the copy of " + tree + ", " + text));
      found.clear();
      if (!equalsTarget(scan())) {
        return "it differs even after the update, as where names that differ in case are the same";
      }
    }
    isSaved &= target.wholeRun() == target.run();
    target.markWhole();
    return null;
  }

  private CopyState state(@Nullable String problem, Set<Content> lacking) {
    List<ListedFile> files = new ArrayList<>();
    var places = new RangeSet();
    long place = 0;
    for (Item item : target.items.values()) {
      if (item.content() != null && lacking.contains(item.content())) {
        files.add(new ListedFile(item.name(), FileVersion.of(item.size(), item.modified())));
        places.add(place, place + 1);
      }
      place += item.size() > 0 ? 1 : 0;
    }
    Set<Long> fingerprints =
        lacking.stream()
            .map(content -> content.fingerprint(target.salt()))
            .collect(Collectors.toSet());
    boolean hasIndex = target.runs.nextAbsent(0) > target.run();
    return new CopyState(
        target.run(),
        problem,
        files,
        hasIndex ? places : new RangeSet(),
        new MissingList.Copy(tree, target.runs, fingerprints));
  }
}

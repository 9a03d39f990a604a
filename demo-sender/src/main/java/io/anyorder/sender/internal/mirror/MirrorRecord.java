package io.anyorder.sender.internal.mirror;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * The tree as of the latest run, and which run changed each item. A run stands for all the time
 * since the one before. So the runs that a receiver has are ranges of time, and they say what it
 * lacks.
 */
final class MirrorRecord {
  /** Removed names are kept until there are this many, and more than the tree has. */
  private static final int KEPT_REMOVALS = 100_000;

  final long salt;

  /** The runs that have left this host whole. */
  final RangeSet sent = new RangeSet();

  private final NavigableMap<FileName, Item> items = new TreeMap<>();
  private final NavigableMap<FileName, Item> removed = new TreeMap<>();
  private long run;

  /** What the runs up to this one removed is not known. */
  private long forgottenThrough;

  private boolean isSaved;

  MirrorRecord() {
    salt = RandomIds.nextLong();
  }

  MirrorRecord(IndexFile file) {
    salt = file.salt();
    run = file.run();
    forgottenThrough = file.mark();
    sent.addAll(file.runs(), 0);
    file.items().forEach(item -> items.put(item.name(), item));
    file.removed().forEach(item -> removed.put(item.name(), item));
    isSaved = true;
  }

  long run() {
    return run;
  }

  /** In the order of the names, which must not be changed. */
  NavigableMap<FileName, Item> items() {
    return items;
  }

  /**
   * Makes these the items, in a new run unless they are the same.
   *
   * @return the items that have been changed, as they were
   */
  Map<FileName, Item> update(NavigableMap<FileName, Item> found, long nowMillis) {
    List<Item> changed = new ArrayList<>();
    for (Item item : found.values()) {
      Item old = items.get(item.name());
      if (old == null || !item.isSame(old)) {
        changed.add(item);
      } else if (old.local().stamp() != item.local().stamp()) {
        items.put(old.name(), old.withStamp(item.local().stamp()));
        isSaved = false;
      }
    }
    List<FileName> gone = items.keySet().stream().filter(name -> !found.containsKey(name)).toList();
    Map<FileName, Item> replaced = new HashMap<>();
    if (changed.isEmpty() && gone.isEmpty()) {
      return replaced;
    }
    run = Math.max(nowMillis, run + 1);
    isSaved = false;
    Map<Content, Long> known = runsOfContents(changed);
    for (Item item : changed) {
      long contentIn =
          item.local().contentIn() != 0
              ? item.local().contentIn()
              : known.getOrDefault(item.content(), run);
      replaced.compute(
          item.name(),
          (name, unused) ->
              items.put(name, item.with(new Item.Local(item.local().stamp(), run, contentIn))));
      removed.remove(item.name());
    }
    for (FileName name : gone) {
      items.remove(name);
      removed.put(name, Item.bare(name).with(new Item.Local(0, run, 0)));
    }
    if (forgottenThrough == 0 || removed.size() > Math.max(KEPT_REMOVALS, items.size())) {
      removed.clear();
      forgottenThrough = run;
    }
    return replaced;
  }

  /**
   * Takes back the latest run's changes that brought these contents, since those could not be sent.
   * Returns false, and does nothing, if one of them is from an earlier run.
   */
  boolean holdBack(Set<Content> unsent, Map<FileName, Item> replaced, long nowMillis) {
    NavigableMap<FileName, Item> next = new TreeMap<>(items);
    for (Item item : items.values()) {
      if (unsent.contains(item.content()) && item.local().contentIn() != run) {
        return false;
      } else if (unsent.contains(item.content())) {
        next.compute(item.name(), (name, unused) -> replaced.get(name));
      }
    }
    markSent();
    update(next, nowMillis);
    return true;
  }

  String describeRun() {
    Predicate<Item> isInRun = item -> item.local().changedIn() == run;
    return "%s new or changed, and %,d removed"
        .formatted(
            Figures.count(items.values().stream().filter(isInRun).count(), "name"),
            removed.values().stream().filter(isInRun).count());
  }

  void markSent() {
    isSaved &= sent.nextAbsent(0) > run;
    sent.add(0, run + 1);
  }

  /** What a receiver that has those runs needs to know. */
  IndexFile changesBeyond(RangeSet runs) {
    boolean isWholeIndex = runs.nextAbsent(0) <= forgottenThrough;
    Predicate<Item> isNews = item -> isWholeIndex || !runs.contains(item.local().changedIn());
    return new IndexFile(
        run,
        salt,
        IndexFile.digestOf(items.values()),
        runs.gaps(0, run + 1),
        isWholeIndex ? 1 : 0,
        items.values().stream().filter(isNews).map(item -> item.with(Item.Local.NONE)).toList(),
        removed.values().stream()
            .filter(item -> !isWholeIndex && isNews.test(item))
            .map(item -> item.with(Item.Local.NONE))
            .toList());
  }

  /** One file for each content that is wanted. It asks of each file that is not empty, in order. */
  List<Item> filesWith(Predicate<Item> isWanted) {
    Set<Content> contents = new HashSet<>();
    return items.values().stream()
        .filter(
            item ->
                item.size() > 0
                    && isWanted.test(item)
                    && contents.add(requireNonNull(item.content())))
        .toList();
  }

  void save(Path path) throws IOException {
    if (!isSaved) {
      new IndexFile(
              run,
              salt,
              new Content(0, 0, 0, 0),
              sent,
              forgottenThrough,
              items.values(),
              removed.values())
          .write(path);
      isSaved = true;
    }
  }

  /** The runs that brought those of the changed items' contents which are in the tree already. */
  private Map<Content, Long> runsOfContents(List<Item> changed) {
    Map<Content, Long> known = new HashMap<>();
    if (!items.isEmpty()) {
      Set<Content> wanted = new HashSet<>();
      changed.forEach(item -> wanted.add(item.content()));
      wanted.remove(null);
      items.values().stream()
          .filter(item -> wanted.contains(item.content()))
          .forEach(item -> known.put(item.content(), item.local().contentIn()));
    }
    return known;
  }
}

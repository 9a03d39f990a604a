package io.anyorder.receiver.internal.mirror;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.mirror.Content;
import io.anyorder.common.internal.mirror.IndexFile;
import io.anyorder.common.internal.mirror.Item;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a copy should be, as far as the changes that have come say. */
final class Target {
  /** An item has a stamp once the copy has been seen to hold it. */
  final NavigableMap<FileName, Item> items = new TreeMap<>();

  /** The runs whose changes have come. */
  final RangeSet runs = new RangeSet();

  /**
   * The files that were in the index when the copy was last whole, or have been since. A run that
   * was missed may have given their contents another name.
   */
  private final Map<FileName, List<Item>> former = new HashMap<>();

  private final FileName tree;
  private long run;
  private long salt;
  private Content digest = new Content(0, 0, 0, 0);

  /** The latest run that the copy has equalled. */
  private long wholeRun;

  Target(FileName tree) {
    this.tree = tree;
  }

  Target(FileName tree, IndexFile record) {
    this(tree);
    run = record.run();
    salt = record.salt();
    digest = record.digest();
    wholeRun = record.mark();
    runs.addAll(record.runs(), 0);
    record.items().forEach(item -> items.put(item.name(), item));
    record.removed().forEach(this::retire);
  }

  long run() {
    return run;
  }

  long salt() {
    return salt;
  }

  long wholeRun() {
    return wholeRun;
  }

  /** Returns false, and does nothing, for the changes of an older run. */
  boolean merge(IndexFile changes) {
    if (changes.run() < run) {
      return false;
    }
    run = changes.run();
    salt = changes.salt();
    digest = changes.digest();
    runs.addAll(changes.runs(), 0);
    NavigableMap<FileName, Item> unmentioned =
        changes.mark() != 0 ? new TreeMap<>(items) : new TreeMap<>();
    for (Item item : changes.items()) {
      unmentioned.remove(item.name());
      if (!item.isSame(items.get(item.name()))) {
        retire(items.put(item.name(), item.with(Item.Local.NONE)));
      }
    }
    Stream.concat(changes.removed().stream(), unmentioned.values().stream())
        .forEach(item -> retire(items.remove(item.name())));
    return true;
  }

  /**
   * Whether the items are those of the latest run. If they are not although no run is lacking, the
   * record of runs is wrong. It is then dropped, so that everything is asked for.
   */
  boolean verify() {
    boolean isComplete = IndexFile.digestOf(items.values()).equals(digest) && isTree();
    if (isComplete) {
      runs.add(0, run + 1);
    } else if (runs.nextAbsent(0) > run) {
      runs.clear();
    }
    return isComplete;
  }

  void markWhole() {
    wholeRun = run;
    former.clear();
  }

  /** What the copy may hold under a name. */
  List<Item> known(FileName name) {
    List<Item> known = new ArrayList<>(former.getOrDefault(name, List.of()));
    Stream.ofNullable(items.get(name)).forEach(item -> known.add(0, item));
    return known;
  }

  Stream<Item> former() {
    return former.values().stream().flatMap(List::stream);
  }

  IndexFile toRecord() {
    return new IndexFile(run, salt, digest, runs, wholeRun, items.values(), former().toList());
  }

  /**
   * Only a folder may be above an item, so nothing can be put beyond a link, or outside the tree.
   */
  private boolean isTree() {
    return items.containsKey(tree) && items.values().stream().allMatch(this::hasPlace);
  }

  private boolean hasPlace(Item item) {
    FileName name = item.name();
    if (name.equals(tree)) {
      return item.isFolder();
    }
    Item parent = items.get(name.parent());
    return parent != null
        && parent.isFolder()
        && item.kind() != Item.Kind.OTHER
        && name.lastPart().isSafe()
        && !name.lastPart().startsWith(FileName.OWN_PREFIX);
  }

  private void retire(@Nullable Item item) {
    if (item != null && item.content() != null) {
      List<Item> versions = former.computeIfAbsent(item.name(), unused -> new ArrayList<>(1));
      if (versions.stream().noneMatch(item::hasDataOf)) {
        versions.add(item);
      }
    }
  }
}

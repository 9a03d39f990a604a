package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.receiver.internal.ledger.NameGroup.Slot;
import io.netty.util.collection.LongObjectHashMap;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the ledger holds, within its limits, and what of that has changed since it was saved. */
final class Tables {
  /** Flows with missing names are bounded by those, and do not count. */
  private static final int MAX_FLOWS = 4096;

  /** Over a million names of a usual length. */
  private static final long MAX_NAME_BYTES = 96 << 20;

  /** A flow or a journal whose record was dropped. */
  record Forgotten(long id) {}

  /** A group whose names are not stored yet. */
  record NewGroup(NameGroup group) {}

  /** The least recently used comes first. */
  final Map<Long, FlowRecord> flows = new LinkedHashMap<>(16, 0.75f, true);

  final Map<Long, JournalRecord> journals = new LinkedHashMap<>(16, 0.75f, true);

  /** Oldest first. */
  final Map<Long, NameGroup> groups = new LinkedHashMap<>();

  final RecentArrivals recent = new RecentArrivals();

  /** The staged files that are being given their names. */
  final Map<Arrival, String> placing = new LinkedHashMap<>();

  /** The records, groups and arrivals to save, in order. */
  final Set<Object> changed = new LinkedHashSet<>();

  /** The groups with an open entry, by the hash of its name. */
  private final LongObjectHashMap<List<NameGroup>> byName = new LongObjectHashMap<>(16, 0.75f);

  private long nextGroup;
  private long nameBytes;
  private boolean isInDoubt;

  /** Whether damage has cost the ledger a record, in any run. */
  boolean isInDoubt() {
    return isInDoubt;
  }

  void putInDoubt() {
    isInDoubt = true;
  }

  boolean isEmpty() {
    return flows.isEmpty() && journals.isEmpty() && !isInDoubt;
  }

  FlowRecord flow(long id) {
    return flows.computeIfAbsent(id, FlowRecord::new);
  }

  JournalRecord journal(long id) {
    return journals.computeIfAbsent(id, JournalRecord::new);
  }

  /** Drops the records that were unused longest, if there are too many. */
  void trim() {
    if (flows.size() > MAX_FLOWS) {
      List<FlowRecord> idle =
          flows.values().stream().filter(flow -> !flow.isOpen() && flow.groups.isEmpty()).toList();
      idle.stream().limit(Math.max(0, idle.size() - MAX_FLOWS)).forEach(this::forget);
    }
    if (journals.size() > MAX_FLOWS) {
      long oldest = journals.keySet().iterator().next();
      journals.remove(oldest);
      changed.add(new Forgotten(oldest));
    }
  }

  /** The flow must have no groups. */
  void forget(FlowRecord flow) {
    JournalRecord journal = journals.get(flow.journal());
    if (journal != null) {
      journal.raiseForgottenBelow(flow.base() + Math.max(flow.total(), flow.closed.bound()));
      changed.add(journal);
    }
    changed.remove(flows.remove(flow.id));
    changed.add(new Forgotten(flow.id));
  }

  /** The open entries with this hash of a name. */
  List<Slot> slotsNamed(long name) {
    List<Slot> slots = new ArrayList<>(1);
    byName.getOrDefault(name, List.of()).forEach(group -> group.find(name, slots));
    return slots;
  }

  /** Whether the entry is missing, and no entry that tells more of the same file is. */
  boolean isListed(Slot slot) {
    FileVersion version = slot.version();
    // Entries that are lost and final have been merged with their twins.
    boolean mayHaveTwin =
        version.digest() == 0
            && slot.flow().journal() != 0
            && !(slot.is(NameGroup.LOST) && slot.is(NameGroup.FINAL));
    return slot.isMissing()
        && !(mayHaveTwin
            && slotsNamed(slot.name()).stream()
                .filter(Slot::isMissing)
                .map(Slot::version)
                .anyMatch(other -> other.stamp() == version.stamp() && other.digest() != 0));
  }

  /** A flow's open entries in a range of indexes. */
  static List<Slot> slotsIn(FlowRecord flow, long start, long end) {
    return FlowRecord.groupsIn(flow.groups, start, end).stream()
        .flatMap(NameGroup::slots)
        .filter(slot -> start <= slot.index() && slot.index() < end)
        .toList();
  }

  /** The group is kept from its first open entry on. Returns null at the limit on names. */
  @Nullable NameGroup newGroup(FlowRecord flow, Manifest.Listing listing, long[] names) {
    var group = new NameGroup(nextGroup++, flow, listing, names);
    return nameBytes + group.footprint() > MAX_NAME_BYTES ? null : group;
  }

  /** No id in the file is used again, since damage could mix up the two groups' records. */
  long reserveGroup(long id) {
    nextGroup = Math.max(nextGroup, id + 1);
    return id;
  }

  /** Takes a group that was read from a file, with its states. */
  void restore(NameGroup group) {
    if (!group.isEmpty()) {
      add(group);
      group.flow.awaited.put(group.key(), group);
      group.slots().forEach(this::index);
    }
  }

  void open(Slot slot, int state, FileVersion version) {
    if (slot.group().isEmpty()) {
      add(slot.group());
    }
    set(slot, state, version);
    index(slot);
  }

  /** Changes an entry that is open, and stays so. */
  void set(Slot slot, int state, FileVersion version) {
    NameGroup group = slot.group();
    group.set(slot.at(), state | NameGroup.OPEN, version);
    if (!slot.is(NameGroup.LOST)) {
      group.flow.awaited.put(group.key(), group);
    }
    changed.add(group);
  }

  void set(Slot slot, int state) {
    set(slot, state, slot.version());
  }

  /** Forgets an entry's name. */
  void remove(Slot slot) {
    NameGroup group = slot.group();
    group.set(slot.at(), 0, FileVersion.UNKNOWN);
    group.flow.named.remove(slot.index(), slot.index() + 1);
    List<Slot> twins = new ArrayList<>(0);
    group.find(slot.name(), twins);
    if (twins.isEmpty()) {
      byName.computeIfPresent(
          slot.name(),
          (name, holders) ->
              holders.size() == 1
                  ? null
                  : holders.stream().filter(each -> !each.equals(group)).toList());
    }
    changed.add(group);
    if (group.isEmpty()) {
      nameBytes -= group.footprint();
      groups.remove(group.id);
      group.flow.groups.remove(group.key());
      group.flow.awaited.remove(group.key());
    }
  }

  /** Closes an entry's account for good. */
  void close(FlowRecord flow, long index) {
    flow.closed.add(index, index + 1);
    changed.add(flow);
  }

  /** Notes that these indexes of a flow are not among its journal's unknown numbers. */
  void markKnown(FlowRecord flow, long start, long end) {
    JournalRecord journal = journals.get(flow.journal());
    if (journal != null && journal.known.nextAbsent(flow.base() + start) < flow.base() + end) {
      journal.known.add(flow.base() + start, flow.base() + end);
      changed.add(journal);
    }
  }

  private void add(NameGroup group) {
    nameBytes += group.footprint();
    groups.put(group.id, group);
    group.flow.groups.put(group.key(), group);
    changed.add(new NewGroup(group));
  }

  private void index(Slot slot) {
    NameGroup group = slot.group();
    group.flow.named.add(slot.index(), slot.index() + 1);
    byName.merge(
        slot.name(),
        group.alone,
        (holders, one) ->
            holders.contains(group)
                ? holders
                : Stream.concat(holders.stream(), one.stream()).toList());
  }
}

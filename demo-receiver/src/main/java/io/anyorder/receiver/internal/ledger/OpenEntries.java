package io.anyorder.receiver.internal.ledger;

import static io.anyorder.receiver.internal.ledger.NameGroup.FINAL;
import static io.anyorder.receiver.internal.ledger.NameGroup.FOLDER;
import static io.anyorder.receiver.internal.ledger.NameGroup.LOST;
import static io.anyorder.receiver.internal.ledger.NameGroup.LOST_IN_THIS_RUN;
import static io.anyorder.receiver.internal.ledger.NameGroup.MADE_UP_FOR;

import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.receiver.internal.ledger.NameGroup.Slot;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The rules for entries that were announced and not delivered. Only three things make up for one: a
 * delivery of the same name and version, the sender's word that it has replaced that version, and
 * where files are overwritten, a later delivery under the name.
 */
final class OpenEntries {
  /**
   * How a listing came.
   *
   * @param isFinal whether the sender can no longer give its indexes to other files
   * @param isRepeat whether the sender may have sent the same files before
   */
  record Announcement(boolean isFinal, boolean isRepeat) {}

  /** Entries of a group that are yet to be reported. Some were counted before their names came. */
  record Losses(NameGroup group, BitSet entries, BitSet counted, String why) {}

  static final String NOTHING_CAME = "none of it came";

  final ArrayDeque<Losses> losses = new ArrayDeque<>();

  private final Tables tables;
  private final boolean overwrites;

  OpenEntries(Tables tables, boolean overwrites) {
    this.tables = tables;
    this.overwrites = overwrites;
  }

  /** Takes a listing's files, apart from those whose places in it do not count. */
  void add(
      FlowRecord flow,
      Manifest.Listing listing,
      List<ListedFile> files,
      Announcement how,
      IntPredicate counts) {
    long first = listing.first();
    long[] names = files.stream().mapToLong(file -> Arrival.hash(file.name())).toArray();
    @Nullable Slot[] known = new Slot[files.size()];
    Tables.slotsIn(flow, first, first + files.size())
        .forEach(slot -> known[(int) (slot.index() - first)] = slot);
    NameGroup group = tables.newGroup(flow, listing, names);
    for (int at = 0; at < files.size(); at++) {
      ListedFile file = files.get(at);
      Slot slot = known[at];
      if (!file.replaces().isEmpty()) {
        replace(names[at], file.replaces(), flow, first + at);
      }
      if (slot != null && slot.state() == 0) {
        continue;
      }
      if (slot != null && slot.name() == names[at] && slot.version().mayBe(file.version())) {
        update(slot, file, how);
      } else if (slot != null || (!flow.closed.contains(first + at) && counts.test(at))) {
        if (slot != null) {
          tables.remove(slot);
        }
        if (group != null && file.name().isSafe()) {
          slot = new Slot(group, at);
          tables.open(slot, file.kind() == ListedFile.Kind.FOLDER ? FOLDER : 0, file.version());
          update(slot, file, how);
        }
      }
    }
  }

  /** Takes the delivery of an entry, which may make up for others. */
  void delivered(Arrival arrival, FlowRecord flow, boolean isFromLatestRun) {
    for (Slot slot : tables.slotsNamed(arrival.name())) {
      boolean isOwnFlow = slot.flow().id == flow.id;
      boolean isEarlier =
          precedes(slot, flow, arrival) || (!isOwnFlow && isFromLatestRun && slot.isMissing());
      if (isOwnFlow && slot.index() == arrival.index()) {
        tables.remove(slot);
      } else if (slot.version().isMetBy(arrival.version()) || (isEarlier && replaces(arrival))) {
        makeUpFor(slot);
      }
    }
  }

  /** Looks again at what an arrival made up for, now that its flow's journal is known. */
  void reconsider(Arrival arrival) {
    tables.slotsNamed(arrival.name()).stream()
        .filter(slot -> cameAfter(arrival, slot))
        .forEach(this::makeUpFor);
  }

  /** Reports the awaited entries in a range of indexes. */
  void reportLost(FlowRecord flow, long start, long end, String why) {
    JournalRecord journal = tables.journals.get(flow.journal());
    for (NameGroup group : FlowRecord.groupsIn(flow.awaited, start, end)) {
      for (Slot slot : group.slots().toList()) {
        long index = slot.index();
        if (start <= index && index < end && !slot.is(LOST)) {
          boolean wasCounted =
              flow.counted.contains(index)
                  || (journal != null && journal.counted.contains(flow.base() + index));
          markLost(slot, why, wasCounted);
        }
      }
      if (group.slots().allMatch(slot -> slot.is(LOST))) {
        flow.awaited.remove(group.key());
      }
    }
  }

  /** Reports an awaited entry as lost. A lost one is reported again only in a later run. */
  void markLost(Slot slot, String why, boolean wasCounted) {
    if (slot.is(MADE_UP_FOR | LOST_IN_THIS_RUN) || slot.flow().committing.contains(slot.index())) {
      return;
    }
    tables.set(slot, slot.state() | LOST | LOST_IN_THIS_RUN);
    Losses last = losses.peekLast();
    if (last == null || !last.group.equals(slot.group()) || !last.why.equals(why)) {
      last = new Losses(slot.group(), new BitSet(), new BitSet(), why);
      losses.add(last);
    }
    last.entries.set(slot.at());
    last.counted.set(slot.at(), wasCounted);
    mergeWithEarlierLoss(slot);
  }

  void makeUpFor(Slot slot) {
    if (slot.is(FINAL)) {
      close(slot);
    } else {
      tables.set(slot, slot.state() | MADE_UP_FOR);
    }
  }

  /** Whether a repeat of this file is to be dropped. */
  boolean hasArrived(long name, FileVersion version) {
    return tables.recent.under(name).stream()
        .limit(overwrites ? 1 : Long.MAX_VALUE)
        .anyMatch(each -> each.version().mayBe(version));
  }

  private void update(Slot slot, ListedFile file, Announcement how) {
    // A sender knows the digest only of a file that it has sent to its end.
    boolean isFinal = how.isFinal || file.version().digest() != 0;
    boolean isNews = !file.version().isMetBy(slot.version());
    int state = (slot.state() | (isFinal ? FINAL : 0)) & ~(isNews ? MADE_UP_FOR : 0);
    // What made up for a version that was only partly known may have been another file.
    boolean mayHaveArrived = how.isRepeat || slot.is(MADE_UP_FOR);
    if (isNews || state != slot.state()) {
      tables.set(slot, state, isNews ? file.version() : slot.version());
    }
    if (slot.is(MADE_UP_FOR)
        || (mayHaveArrived && hasArrived(slot.name(), slot.version()))
        || tables.recent.under(slot.name()).stream().anyMatch(each -> cameAfter(each, slot))) {
      makeUpFor(slot);
    } else if (slot.is(LOST)) {
      mergeWithEarlierLoss(slot);
    }
  }

  /** Whether the arrival was sent after the entry, and makes up for it. */
  private boolean cameAfter(Arrival arrival, Slot slot) {
    FlowRecord flow = tables.flows.get(arrival.flow());
    return flow != null
        && precedes(slot, flow, arrival)
        && (replaces(arrival) || slot.version().isMetBy(arrival.version()));
  }

  /** A restored journal uses its numbers again, so between flows the files' times must agree. */
  private static boolean precedes(Slot slot, FlowRecord flow, Arrival arrival) {
    return slot.flow().precedes(slot.index(), flow, arrival.index())
        && (slot.flow().id == flow.id
            || slot.version().stamp() <= arrival.version().stamp()
            || arrival.version().stamp() == 0);
  }

  private boolean replaces(Arrival arrival) {
    return overwrites && !arrival.isResend();
  }

  /** The flow's entry now stands for these versions of its name. */
  private void replace(long name, List<FileVersion> versions, FlowRecord flow, long index) {
    for (Slot slot : tables.slotsNamed(name)) {
      boolean isLater = flow.precedes(index, slot.flow(), slot.index() + 1);
      if (!isLater && versions.stream().anyMatch(slot.version()::isMetBy)) {
        makeUpFor(slot);
      }
    }
  }

  /** A version that was lost twice is missing once. */
  private void mergeWithEarlierLoss(Slot slot) {
    for (Slot other : slot.is(FINAL) ? tables.slotsNamed(slot.name()) : List.<Slot>of()) {
      if (!other.equals(slot)
          && other.is(LOST)
          && other.is(FINAL)
          && other.version().stamp() == slot.version().stamp()
          && (other.version().isMetBy(slot.version()) || slot.version().digest() == 0)) {
        tables.set(
            other,
            other.state() | (slot.state() & LOST_IN_THIS_RUN),
            other.version().digest() == 0 ? slot.version() : other.version());
        close(slot);
        return;
      }
    }
  }

  private void close(Slot slot) {
    tables.remove(slot);
    tables.close(slot.flow(), slot.index());
  }
}

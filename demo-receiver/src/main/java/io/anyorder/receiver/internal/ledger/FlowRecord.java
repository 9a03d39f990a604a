package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The account of one flow of files. An entry is known by its flow and its index for good. It is
 * missing if it has had its last chance and is not closed, whether or not its name is known.
 */
final class FlowRecord {
  /** Bounds memory and the size of a record. */
  private static final int MAX_RANGES = 10_000;

  /** Orders a flow's groups by their first indexes. */
  record GroupKey(long first, long id) {
    static final Comparator<GroupKey> ORDER =
        Comparator.comparingLong(GroupKey::first).thenComparingLong(GroupKey::id);
  }

  /** How the flow stands in this run of the receiver. Only its end is stored. */
  enum State {
    UNHEARD,
    ACTIVE,
    SILENT,
    CUT_OFF,
    /** It will send nothing more, so its record goes once no file of it is missing. */
    ENDED
  }

  final long id;

  /** The entries that are on disk. */
  final RangeSet delivered = new RangeSet();

  /** Those, and the entries that another has made up for. */
  final RangeSet closed = new RangeSet();

  /** The entries that are in a group. It follows from the groups. */
  final RangeSet named = new RangeSet();

  /** The entries that are on their way to the disk. Not stored. */
  final RangeSet committing = new RangeSet();

  /** The entries that this run has reported lost before their names came. Not stored. */
  final RangeSet counted = new RangeSet();

  final NavigableMap<GroupKey, NameGroup> groups = new TreeMap<>(GroupKey.ORDER);

  /** The groups that may hold an entry which is still awaited. */
  final NavigableMap<GroupKey, NameGroup> awaited = new TreeMap<>(GroupKey.ORDER);

  private State state = State.UNHEARD;
  private boolean isIntroduced;
  private long journal;
  private long base;
  private long countsFrom;
  private long total;
  private long finalBelow;

  FlowRecord(long id) {
    this.id = id;
  }

  State state() {
    return state;
  }

  void setState(State value) {
    state = value;
  }

  /** Whether the receiver still takes the flow's messages. */
  boolean isOpen() {
    return state == State.ACTIVE || state == State.SILENT;
  }

  /** Returns true the first time in this run that the flow itself names its journal. */
  boolean introduce() {
    boolean isFirst = !isIntroduced;
    isIntroduced = true;
    return isFirst;
  }

  /** The id of its journal, or 0. */
  long journal() {
    return journal;
  }

  /** The journal's number for the flow's first entry. */
  long base() {
    return base;
  }

  /** The entries below this may be from before the receiver first heard the journal. */
  long countsFrom() {
    return countsFrom;
  }

  void join(long journalId, long firstNumber, long firstCounted) {
    journal = journalId;
    base = firstNumber;
    countsFrom = Math.max(0, firstCounted);
  }

  /** The number of entries that the flow has announced. It falls if the sender puts some off. */
  long total() {
    return total;
  }

  void setTotal(long count) {
    total = count;
  }

  /** The entries below this have had their last chance. */
  long finalBelow() {
    return finalBelow;
  }

  void setFinalBelow(long index) {
    finalBelow = index;
  }

  /** Whether this flow's entry was sent before the other's, as far as a journal shows. */
  boolean precedes(long index, FlowRecord other, long otherIndex) {
    return id == other.id
        ? index < otherIndex
        : journal != 0 && journal == other.journal && base + index < other.base;
  }

  /** The groups that may hold indexes in this range. */
  static List<NameGroup> groupsIn(NavigableMap<GroupKey, NameGroup> among, long start, long end) {
    var from = new GroupKey(Math.min(start, end) - FileFormat.MAX_BATCH_ENTRIES, 0);
    return List.copyOf(among.subMap(from, new GroupKey(end, 0)).values());
  }

  /** The entries in a range that are not accounted for, and whose names are not known. */
  RangeSet unnamed(long start, long end) {
    RangeSet unnamed = new RangeSet();
    for (RangeSet.Range gap : closed.gaps(Math.max(start, countsFrom), end).ranges()) {
      unnamed.addAll(named.gaps(gap.start(), gap.end()), 0);
    }
    unnamed.removeAll(committing);
    return unnamed;
  }

  /** Drops the oldest ranges beyond the limit. Their named entries stay missing. */
  void trim() {
    while (delivered.runCount() > MAX_RANGES) {
      delivered.remove(0, delivered.nextAbsent(delivered.first()));
    }
    closeOldestGaps(closed);
  }

  static void closeOldestGaps(RangeSet set) {
    while (set.runCount() > MAX_RANGES) {
      long gap = set.nextAbsent(set.first());
      set.add(gap, set.nextPresent(gap));
    }
  }

  void write(ByteBuf out) {
    out.writeLong(journal).writeLong(base).writeLong(countsFrom);
    out.writeLong(total).writeLong(finalBelow).writeBoolean(state == State.ENDED);
    write(delivered, out);
    write(closed, out);
  }

  void read(ByteBuf in) {
    join(in.readLong(), in.readLong(), in.readLong());
    total = in.readLong();
    finalBelow = in.readLong();
    state = in.readBoolean() ? State.ENDED : State.UNHEARD;
    read(delivered, in);
    read(closed, in);
  }

  static void write(RangeSet set, ByteBuf out) {
    out.writeInt(set.runCount());
    set.ranges().forEach(range -> out.writeLong(range.start()).writeLong(range.end()));
  }

  static RangeSet read(RangeSet set, ByteBuf in) {
    set.clear();
    for (int left = in.readInt(); left > 0; left--) {
      set.add(in.readLong(), in.readLong());
    }
    return set;
  }
}

package io.anyorder.receiver.internal.ledger;

import io.anyorder.daemon.internal.files.FileFormat;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.TreeMap;

/**
 * The accounts of consecutively numbered entries: those of one journal, or those of one flow that
 * belongs to none.
 */
final class Series {
  /** Bounds memory and the size of a record. Beyond it the oldest gaps count as closed. */
  private static final int MAX_RANGES = 10_000;

  final long id;
  final boolean isJournal;

  /** Entries whose names are known, and entries from before the first contact. */
  final RangeSet named = new RangeSet();

  /** Entries about which a listing can say nothing new. */
  final RangeSet settled = new RangeSet();

  /** Entries that are on their way to the disk. Not stored. */
  final RangeSet committing = new RangeSet();

  /** Entries that this run has reported lost, and whose names have not come. Not stored. */
  final RangeSet unnamed = new RangeSet();

  /** The groups that still have a name pending. */
  final TreeMap<NameGroup.Key, NameGroup> groups = new TreeMap<>();

  /** The entries below this have had their last chance. It is stored only for a journal. */
  private long finalBelow;

  /** The flow that last spoke for this series. Not stored. */
  private long latestFlow;

  Series(long id, boolean isJournal) {
    this.id = id;
    this.isJournal = isJournal;
  }

  long finalBelow() {
    return finalBelow;
  }

  long latestFlow() {
    return latestFlow;
  }

  void setFinalBelow(long number) {
    finalBelow = number;
  }

  void setLatestFlow(long flow) {
    latestFlow = flow;
  }

  void settle(long start, long end) {
    named.add(start, end);
    settled.add(start, end);
  }

  /** The groups that may hold numbers in this range. */
  List<NameGroup> groupsIn(long start, long end) {
    var from = new NameGroup.Key(Math.min(start, end) - FileFormat.MAX_BATCH_ENTRIES, 0);
    return List.copyOf(groups.subMap(from, new NameGroup.Key(end, 0)).values());
  }

  /** The lost entries whose names have not come. */
  RangeSet gaps() {
    RangeSet gaps = named.gaps(0, finalBelow);
    gaps.removeAll(committing);
    return gaps;
  }

  void write(ByteBuf out) {
    out.writeLong(id).writeBoolean(isJournal).writeLong(isJournal ? finalBelow : 0);
    write(named, out);
    write(settled, out);
  }

  void read(ByteBuf in) {
    finalBelow = in.readLong();
    read(named, in);
    read(settled, in);
  }

  static void write(RangeSet set, ByteBuf out) {
    while (set.runCount() > MAX_RANGES) {
      long gap = set.nextAbsent(set.first());
      set.add(gap, set.nextPresent(gap));
    }
    out.writeInt(set.runCount());
    set.ranges().forEach(range -> out.writeLong(range.start()).writeLong(range.end()));
  }

  static void read(RangeSet set, ByteBuf in) {
    set.clear();
    for (int left = in.readInt(); left > 0; left--) {
      set.add(in.readLong(), in.readLong());
    }
  }
}

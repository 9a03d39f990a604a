package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Manifest;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The entries of one listing. Their names stay compressed, beside a hash and a state for each. */
final class NameGroup {
  /** The entry was announced and has not been delivered. Without this bit, its slot is unused. */
  static final int OPEN = 1;

  static final int LOST = 2;

  /** The sender can no longer give the entry's index to another file. */
  static final int FINAL = 4;

  /** Another entry has made up for it. It is closed once it is final. */
  static final int MADE_UP_FOR = 8;

  static final int FOLDER = 16;

  /** Not stored. */
  static final int LOST_IN_THIS_RUN = 32;

  /** One entry of a group. */
  record Slot(NameGroup group, int at) {
    FlowRecord flow() {
      return group.flow;
    }

    long index() {
      return group.listing.first() + at;
    }

    long name() {
      return group.names[at];
    }

    FileVersion version() {
      return new FileVersion(group.stamps[at], group.digests[at]);
    }

    int state() {
      return group.states[at];
    }

    boolean is(int bit) {
      return (state() & bit) != 0;
    }

    /** Whether the entry belongs in the missing list: it is lost, or its flow is not heard. */
    boolean isMissing() {
      return (state() & (OPEN | MADE_UP_FOR | FOLDER)) == OPEN
          && (is(LOST) || flow().state() != FlowRecord.State.ACTIVE)
          && !flow().committing.contains(index());
    }
  }

  final long id;
  final FlowRecord flow;
  final Manifest.Listing listing;

  /** Most names are in one group only, and share this list. */
  final List<NameGroup> alone = List.of(this);

  private final long[] names;
  private final long[] stamps;
  private final int[] digests;
  private final byte[] states;
  private int openCount;

  /** {@code names} are the hashes of the listing's names. */
  NameGroup(long id, FlowRecord flow, Manifest.Listing listing, long[] names) {
    this.id = id;
    this.flow = flow;
    this.listing = listing;
    this.names = names;
    stamps = new long[names.length];
    digests = new int[names.length];
    states = new byte[names.length];
  }

  FlowRecord.GroupKey key() {
    return new FlowRecord.GroupKey(listing.first(), id);
  }

  /** The open entries. */
  Stream<Slot> slots() {
    return IntStream.range(0, states.length)
        .filter(at -> states[at] != 0)
        .mapToObj(at -> new Slot(this, at));
  }

  /** Adds the open entries with this hash of a name. */
  void find(long name, List<Slot> found) {
    for (int at = 0; at < names.length; at++) {
      if (names[at] == name && states[at] != 0) {
        found.add(new Slot(this, at));
      }
    }
  }

  void set(int at, int state, FileVersion version) {
    openCount += Integer.signum(state) - Integer.signum(states[at]);
    states[at] = (byte) state;
    stamps[at] = version.stamp();
    digests[at] = version.digest();
  }

  boolean isEmpty() {
    return openCount == 0;
  }

  long footprint() {
    return 400L + listing.deflated().length + 50L * names.length;
  }

  void writeNames(ByteBuf out) {
    out.writeLong(listing.first()).writeShort(names.length);
    out.writeInt(listing.deflated().length).writeBytes(listing.deflated());
    Arrays.stream(names).forEach(out::writeLong);
  }

  /** The group is empty until its states have been read. */
  static NameGroup readNames(long id, FlowRecord flow, long first, ByteBuf in) {
    long[] names = new long[in.readUnsignedShort()];
    byte[] deflated = ByteBufUtil.getBytes(in.readSlice(in.readInt()));
    Arrays.setAll(names, at -> in.readLong());
    return new NameGroup(id, flow, new Manifest.Listing(first, names.length, deflated), names);
  }

  /** A lost folder is made from its listing, so it is stored as awaited until that is done. */
  void writeStates(ByteBuf out) {
    out.writeShort(openCount);
    slots()
        .forEach(
            slot -> {
              int unstored = LOST_IN_THIS_RUN | (slot.is(FOLDER) ? LOST : 0);
              slot.version().write(out.writeByte(slot.at).writeByte(slot.state() & ~unstored));
            });
  }

  /** Takes the open entries that {@link #writeStates} wrote after their count. */
  void readStates(ByteBuf in) {
    Arrays.fill(states, (byte) 0);
    openCount = 0;
    while (in.isReadable()) {
      set(in.readUnsignedByte(), in.readByte(), FileVersion.read(in));
    }
  }
}

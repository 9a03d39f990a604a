package io.anyorder.receiver.internal.ledger;

import io.anyorder.daemon.internal.files.Manifest;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The names of one listing, kept compressed, with a hash and a state for each. */
final class NameGroup {
  /** The name was announced, and has not been delivered. */
  static final int PENDING = 1;

  /** A send of the name was lost, in this run or an earlier one. */
  static final int LOST = 2;

  static final int LOST_IN_THIS_RUN = 4;

  /** The loss of this very entry has been reported in this run. */
  static final int REPORTED = 8;

  /** The entry replaced an earlier one of the same name that had not been delivered. */
  static final int REPLACES = 16;

  /** The sender put the entry off, so it only stands for the earlier one. */
  static final int WITHDRAWN = 32;

  private static final int STORED_BITS = PENDING | LOST | REPLACES | WITHDRAWN;

  /** Orders a series's groups by their first numbers. */
  record Key(long first, long id) implements Comparable<Key> {
    @Override
    public int compareTo(Key other) {
      return first != other.first ? Long.compare(first, other.first) : Long.compare(id, other.id);
    }
  }

  final long id;
  final Manifest.Listing listing;
  final long[] hashes;
  final byte[] states;
  private Series series;

  /** The number of the first entry in the series. */
  private long first;

  NameGroup(long id, Series series, long first, Manifest.Listing listing, long[] hashes) {
    this.id = id;
    this.series = series;
    this.first = first;
    this.listing = listing;
    this.hashes = hashes;
    states = new byte[hashes.length];
  }

  Series series() {
    return series;
  }

  long first() {
    return first;
  }

  void place(Series owner, long firstNumber) {
    series = owner;
    first = firstNumber;
  }

  Key key() {
    return new Key(first, id);
  }

  /** An entry's number in the series, or -1 if it has been withdrawn. */
  long numberAt(int at) {
    return is(at, WITHDRAWN) ? -1 : first + at;
  }

  boolean is(int at, int bit) {
    return (states[at] & bit) != 0;
  }

  /** The place of a pending name, or -1. */
  int find(long hash) {
    for (int at = 0; at < hashes.length; at++) {
      if (hashes[at] == hash && is(at, PENDING)) {
        return at;
      }
    }
    return -1;
  }

  boolean isEmpty() {
    return IntStream.range(0, states.length).noneMatch(at -> is(at, PENDING));
  }

  long footprint() {
    return 200L + listing.deflated().length + 40L * hashes.length;
  }

  void writeNames(ByteBuf out) {
    out.writeLong(id)
        .writeShort(hashes.length)
        .writeInt(listing.deflated().length)
        .writeBytes(listing.deflated());
    Arrays.stream(hashes).forEach(out::writeLong);
  }

  /** The group has no place until its state has been read. */
  static NameGroup readNames(ByteBuf in) {
    long id = in.readLong();
    long[] hashes = new long[in.readUnsignedShort()];
    var listing =
        new Manifest.Listing(0, hashes.length, ByteBufUtil.getBytes(in.readSlice(in.readInt())));
    Arrays.setAll(hashes, at -> in.readLong());
    return new NameGroup(id, new Series(0, false), 0, listing, hashes);
  }

  void writeState(ByteBuf out) {
    out.writeLong(id).writeLong(series.id).writeLong(first).writeShort(states.length);
    for (byte state : states) {
      out.writeByte(state & STORED_BITS);
    }
  }
}

package io.anyorder.receiver.internal.ledger;

import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;

/** What the ledger knows of one flow of files. */
final class FlowRecord {
  final long id;

  /** The entries that are on disk, by their index in the flow. */
  final RangeSet delivered = new RangeSet();

  /** The flow's own id, until it is known to belong to a journal. */
  private long series;

  /** An entry's number in the series is its index plus this. */
  private long base;

  /** Whether the flow is being heard, so that its entries may still come. Not stored. */
  private boolean isActive;

  FlowRecord(long id) {
    this.id = id;
    series = id;
  }

  long series() {
    return series;
  }

  long base() {
    return base;
  }

  boolean isActive() {
    return isActive;
  }

  void setActive(boolean value) {
    isActive = value;
  }

  void join(long journal, long firstNumber) {
    series = journal;
    base = firstNumber;
  }

  void write(ByteBuf out) {
    Series.write(delivered, out.writeLong(id).writeLong(series).writeLong(base));
  }

  void read(ByteBuf in) {
    series = in.readLong();
    base = in.readLong();
    Series.read(delivered, in);
  }
}

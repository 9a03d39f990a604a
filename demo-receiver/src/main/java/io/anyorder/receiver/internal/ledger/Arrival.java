package io.anyorder.receiver.internal.ledger;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.Handling;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.netty.buffer.ByteBuf;

/**
 * A verified entry that is on its way to the disk, or has reached it.
 *
 * @param name the hash of its name
 * @param size -1 if it is not known
 * @param isResend whether it is an older file that was asked for again
 * @param suffix the number that was appended to its name because that was taken, or else 0
 */
public record Arrival(
    long flow,
    long index,
    long name,
    FileVersion version,
    long size,
    boolean isResend,
    long suffix) {

  /** A file's entry must have its SHA-256 as data. */
  public static Arrival of(long flow, long index, Entry entry) {
    boolean isResend = entry.handling().sending() == Handling.Sending.RESEND;
    return new Arrival(
        flow, index, hash(entry.name()), FileVersion.of(entry), entry.size(), isResend, 0);
  }

  public static long hash(FileName name) {
    return BlockDigest.hash(name.bytes(), name.length());
  }

  public Arrival withSuffix(long number) {
    return new Arrival(flow, index, name, version, size, isResend, number);
  }

  void write(ByteBuf out) {
    version.write(out.writeLong(flow).writeLong(index).writeLong(name));
    out.writeLong(size).writeBoolean(isResend).writeLong(suffix);
  }

  static Arrival read(ByteBuf in) {
    return new Arrival(
        in.readLong(),
        in.readLong(),
        in.readLong(),
        FileVersion.read(in),
        in.readLong(),
        in.readBoolean(),
        in.readLong());
  }
}

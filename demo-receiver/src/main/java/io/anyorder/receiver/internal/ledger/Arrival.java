package io.anyorder.receiver.internal.ledger;

import io.anyorder.daemon.internal.files.Entry;
import io.anyorder.daemon.internal.files.FileName;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.netty.buffer.ByteBuf;

/**
 * An entry that is on its way to the disk, or has reached it.
 *
 * @param name the hash of its name
 * @param version see {@link Entry#version}
 */
public record Arrival(long flow, long index, long name, long version) {
  public static Arrival of(long flow, long index, Entry entry) {
    return new Arrival(
        flow, index, hash(entry.name()), Entry.version(entry.size(), entry.modified()));
  }

  static long hash(FileName name) {
    return BlockDigest.hash(name.bytes(), name.length());
  }

  void write(ByteBuf out) {
    out.writeLong(flow).writeLong(index).writeLong(name).writeLong(version);
  }

  static Arrival read(ByteBuf in) {
    return new Arrival(in.readLong(), in.readLong(), in.readLong(), in.readLong());
  }
}

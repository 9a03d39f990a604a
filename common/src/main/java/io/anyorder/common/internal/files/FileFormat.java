package io.anyorder.common.internal.files;

import io.anyorder.common.internal.compression.Compression;
import io.anyorder.protocol.internal.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes and reads {@link FileMessage}s. */
public final class FileFormat {
  public static final int SHA_256_SIZE = 32;

  /** Bounds memory: with shared prefixes, a short message can expand to many long names. */
  public static final int MAX_BATCH_ENTRIES = 256;

  private static final int BATCH = 0;
  private static final int PIECE = 1;
  private static final int INTERRUPTED = 2;
  private static final int EXECUTABLE = 0x04;
  private static final int MAX_VARINT_SIZE = 10;

  /** A varint of full size has this many bits beyond its value. Two of them hold a handling. */
  private static final int SPARE_BITS = 6;

  private static final List<Entry.Kind> KINDS_BY_ID =
      List.of(Entry.Kind.FOLDER, Entry.Kind.INLINE, Entry.Kind.STREAMED);

  private FileFormat() {}

  public static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JVM has SHA-256", e);
    }
  }

  /** Cuts a list into parts that each fit a batch. */
  public static <T> List<List<T>> inBatches(List<T> all) {
    return IntStream.iterate(0, at -> at < all.size(), at -> at + MAX_BATCH_ENTRIES)
        .mapToObj(at -> all.subList(at, Math.min(all.size(), at + MAX_BATCH_ENTRIES)))
        .toList();
  }

  public static void writeBatch(ByteBuf out, long index, List<Entry> entries) {
    putVarints(out.writeByte(BATCH), index);
    byte[] previousName = {};
    long previousTime = 0;
    Handling stated = null;
    for (Entry entry : entries) {
      byte[] name = entry.name().bytes();
      int mismatch = Arrays.mismatch(previousName, name);
      int shared = mismatch < 0 ? name.length : mismatch;
      long change = entry.modified() - previousTime;
      out.writeByte(KINDS_BY_ID.indexOf(entry.kind()) | (entry.executable() ? EXECUTABLE : 0));
      if (entry
          .handling()
          .equals(
              stated != null ? stated : Entry.usualHandling(entry.kind(), entry.executable()))) {
        putVarints(out, shared, name.length - shared);
      } else {
        stated = entry.handling();
        putWithSpareBits(out, shared, stated.bits());
        putWithSpareBits(out, name.length - shared, stated.bits() >> SPARE_BITS);
      }
      out.writeBytes(name, shared, name.length - shared);
      putVarints(out, change << 1 ^ change >> 63, entry.size()).writeBytes(entry.data());
      previousName = name;
      previousTime = entry.modified();
    }
    out.writeBytes(hash(out, out.readableBytes()));
  }

  /** The caller appends the piece's bytes. */
  public static void writePieceHeader(
      ByteBuf out, long index, FileName name, long size, long offset) {
    putVarints(out.writeByte(PIECE), index, name.length()).writeBytes(name.bytes());
    putVarints(out, size, offset);
  }

  public static void writeInterrupted(ByteBuf out, long index) {
    putVarints(out.writeByte(INTERRUPTED), index);
  }

  /** Returns null if the message is malformed or fails its SHA-256. Names are not checked here. */
  public static @Nullable FileMessage read(ByteBuf sent) {
    ByteBuf message = Compression.expand(sent);
    if (message == null) {
      return null;
    }
    ByteBuf in = message.slice();
    try {
      int type = in.readByte();
      long index = readCount(in);
      return switch (type) {
        case BATCH -> isIntact(message) ? readBatch(index, in) : null;
        case PIECE ->
            new FileMessage.Piece(
                index, FileName.of(readBytes(in, readCount(in))), readCount(in), readCount(in), in);
        case INTERRUPTED -> new FileMessage.Interrupted(index);
        default -> null;
      };
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }

  public static boolean isPiece(ByteBuf message) {
    return message.isReadable() && message.getByte(message.readerIndex()) == PIECE;
  }

  private static boolean isIntact(ByteBuf batch) {
    int length = batch.readableBytes() - SHA_256_SIZE;
    return length > 0
        && Arrays.equals(
            hash(batch, length),
            ByteBufUtil.getBytes(batch, batch.readerIndex() + length, SHA_256_SIZE));
  }

  private static FileMessage readBatch(long index, ByteBuf in) {
    in.writerIndex(in.writerIndex() - SHA_256_SIZE);

    List<Entry> entries = new ArrayList<>();
    byte[] name = {};
    long modified = 0;
    Handling stated = null;
    while (in.isReadable()) {
      int flags = in.readUnsignedByte();
      Entry.Kind kind = KINDS_BY_ID.get(flags & ~EXECUTABLE);
      int spare = peekSpareBits(in);
      int shared = (int) Objects.checkIndex(readCount(in), name.length + 1L);
      spare |= peekSpareBits(in) << SPARE_BITS;
      byte[] suffix = readBytes(in, readCount(in));
      stated = spare != 0 ? Handling.of(spare) : stated;
      name =
          Arrays.copyOf(name, Objects.checkIndex(shared + suffix.length, FileName.MAX_BYTES + 1));
      System.arraycopy(suffix, 0, name, shared, suffix.length);
      long change = readVarint(in);
      modified += change >>> 1 ^ -(change & 1);
      long size = readCount(in);
      byte[] data = readBytes(in, kind == Entry.Kind.STREAMED ? SHA_256_SIZE : size);
      Handling handling =
          stated != null ? stated : Entry.usualHandling(kind, (flags & EXECUTABLE) != 0);
      entries.add(new Entry(kind, FileName.of(name), handling, modified, size, data));
      Objects.checkIndex(entries.size(), MAX_BATCH_ENTRIES + 1);
    }
    return new FileMessage.Batch(index, entries);
  }

  private static byte[] hash(ByteBuf bytes, int length) {
    MessageDigest digest = sha256();
    digest.update(bytes.nioBuffer(bytes.readerIndex(), length));
    return digest.digest();
  }

  static byte[] readBytes(ByteBuf in, long length) {
    byte[] bytes = new byte[(int) Objects.checkIndex(length, in.readableBytes() + 1L)];
    in.readBytes(bytes);
    return bytes;
  }

  /** Reads a varint below 2^60, so that sums of counts cannot overflow. */
  static long readCount(ByteBuf in) {
    return Objects.checkIndex(readVarint(in), 1L << 60);
  }

  /** Unlike {@link Bytes#getVarint}, this reads all 64 bits, which a time difference needs. */
  private static long readVarint(ByteBuf in) {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = in.readByte();
      value |= (long) (next & 0x7F) << Objects.checkIndex(shift, Long.SIZE);
      if (next >= 0) {
        return value;
      }
    }
  }

  private static void putWithSpareBits(ByteBuf out, long value, int spare) {
    for (int shift = 0; shift < Long.SIZE - 1; shift += 7) {
      out.writeByte((int) (value >> shift) | 0x80);
    }
    out.writeByte(spare << 1 & 0x7F);
  }

  /** The spare bits of the next varint, or 0 if it is too short to have any. */
  private static int peekSpareBits(ByteBuf in) {
    int last = in.readerIndex();
    while (last - in.readerIndex() < MAX_VARINT_SIZE - 1) {
      if (in.getByte(last++) >= 0) {
        return 0;
      }
    }
    return in.getByte(last) >> 1;
  }

  static ByteBuf putVarints(ByteBuf out, long... values) {
    byte[] varint = new byte[MAX_VARINT_SIZE];
    for (long value : values) {
      out.writeBytes(varint, 0, Bytes.putVarint(varint, 0, value));
    }
    return out;
  }
}

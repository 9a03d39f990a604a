package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Stores messages by number for outage repair. Consecutive ones share an array to save memory. */
final class MessageArchive {
  private static final int RUN_BYTES = 32 << 10;
  private static final int RUN_MESSAGES = 256;
  private static final int RUN_FOOTPRINT = 160;

  /** Holds {@code count} records, or one message without a size prefix if the count is 0. */
  private record Run(int count, RepairStorage.Item item, int bytes) {
    long end(long first) {
      return first + Math.max(1, count);
    }
  }

  private final RepairStorage storage;
  private final TreeMap<Long, Run> runs = new TreeMap<>();
  private long footprint;

  // The run that is still growing.
  private byte[] open = {};
  private long openFirst;
  private int openCount;
  private int openLength;

  // The run that was read last, and the read position in it.
  private @Nullable Run cached;
  private ControlFormat.Fields cursor = new ControlFormat.Fields(open, 0, 0);
  private byte[] cachedBytes = open;
  private long cursorNumber;

  MessageArchive(RepairStorage storage) {
    this.storage = storage;
  }

  long footprint() {
    return footprint + open.length;
  }

  /** The number after the oldest run, or {@link RangeSet#NONE}. */
  long endOfOldest() {
    closeRun();
    return runs.isEmpty() ? RangeSet.NONE : runs.firstEntry().getValue().end(runs.firstKey());
  }

  /** Keeps a message that is about to be delivered. Copies it unless the storage can locate it. */
  void remember(long number, ByteBuf body) {
    RepairStorage.Item located = storage.locate(body);
    if (located == null) {
      copy(number, body);
    } else {
      add(number, new Run(0, located, 0));
    }
  }

  void copy(long number, ByteBuf body) {
    int size = ChunkFormat.recordSize(body);
    if (number != openFirst + openCount
        || openCount == RUN_MESSAGES
        || openLength + size > RUN_BYTES) {
      closeRun();
      openFirst = number;
    }
    if (openLength + size > open.length) {
      open = Arrays.copyOf(open, Math.max(openLength + size, 2 * openLength));
    }
    openLength = ChunkFormat.putRecord(open, openLength, body);
    openCount++;
  }

  /** Returns a view of the message, valid until the next call, or null if it is not stored. */
  @Nullable ByteBuf get(long number) {
    if (number >= openFirst && number < openFirst + openCount) {
      closeRun();
    }
    Map.Entry<Long, Run> entry = runs.floorEntry(number);
    if (entry == null || number >= entry.getValue().end(entry.getKey())) {
      return null;
    }
    Run run = entry.getValue();
    if (!run.equals(cached) || number < cursorNumber || run.count == 0) {
      byte[] bytes = run.item.read();
      if (bytes == null || run.count == 0) {
        return bytes == null ? null : Unpooled.wrappedBuffer(bytes);
      }
      cached = run;
      cachedBytes = bytes;
      cursor = new ControlFormat.Fields(bytes, 0, bytes.length);
      cursorNumber = entry.getKey();
    }
    int size;
    int at;
    do {
      size = cursor.below(cachedBytes.length);
      at = cursor.skip(size);
    } while (cursorNumber++ < number);
    return Unpooled.wrappedBuffer(cachedBytes, at, size);
  }

  /** Drops the runs that end at or below {@code number}. */
  void dropBelow(long number) {
    if (openCount > 0 && openFirst + openCount <= number) {
      resetOpenRun();
    }
    while (!runs.isEmpty() && runs.firstEntry().getValue().end(runs.firstKey()) <= number) {
      Run run = runs.pollFirstEntry().getValue();
      footprint -= RUN_FOOTPRINT + run.bytes;
      run.item.release();
      cached = null;
      cachedBytes = open;
    }
  }

  private void closeRun() {
    if (openCount > 0) {
      byte[] records = openLength == open.length ? open : Arrays.copyOf(open, openLength);
      add(openFirst, new Run(openCount, storage.store(records), openLength));
      resetOpenRun();
    }
  }

  private void resetOpenRun() {
    open = new byte[0];
    openFirst += openCount;
    openCount = 0;
    openLength = 0;
  }

  private void add(long first, Run run) {
    runs.put(first, run);
    footprint += RUN_FOOTPRINT + run.bytes;
  }
}

package io.anyorder.tunnel.internal.multipath;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.protection.PathCipher;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The sources that are not yet known to have arrived, and which of them to send next. */
final class SourceWindow implements AckedPath.Listener<List<SourceSymbol>> {
  /** An older datagram is of no use to the program any more. */
  static final long MAX_AGE = TimeUnit.MILLISECONDS.toNanos(1500);

  private static final int MAX_FRAGMENTS = 255;
  private static final long MAX_BYTES = 16 << 20;

  private final ArrayDeque<SourceSymbol> window = new ArrayDeque<>();
  private final ArrayDeque<SourceSymbol> unsent = new ArrayDeque<>();
  private final TreeSet<SourceSymbol> lost =
      new TreeSet<>(Comparator.comparingLong(source -> source.number));

  /**
   * Sources that were sent again. A second loss would stall the flows inside, so spare room carries
   * a copy.
   */
  private final ArrayDeque<SourceSymbol> copies = new ArrayDeque<>();

  private long next;
  private long bytes;

  /** The most bytes of a datagram that fit a packet of that length, and a repair of it too. */
  static int largestDatagram(int packetLength) {
    return packetLength - PathCipher.OVERHEAD - Frames.REPAIR_HEADER - Frames.SYMBOL_HEADER;
  }

  boolean hasRoom() {
    return window.size() < Frames.MAX_SOURCES - MAX_FRAGMENTS && bytes < MAX_BYTES;
  }

  /** Cuts a datagram into sources, and returns how many. That is 0 if it would take too many. */
  int add(DatagramQueue.Datagram datagram, int packetLength, long now) {
    int room = largestDatagram(packetLength);
    int count = Math.max(1, (datagram.bytes().length + room - 1) / room);
    for (int index = 0; index < count && count <= MAX_FRAGMENTS; index++) {
      int size = Math.min(room, datagram.bytes().length - index * room);
      int length = Frames.SYMBOL_HEADER + size;
      ByteBuffer symbol = ByteBuffer.allocate(BlockCode.padded(length));
      symbol
          .putChar((char) length)
          .put((byte) index)
          .put((byte) count)
          .putChar((char) datagram.program());
      unsent.add(
          new SourceSymbol(
              next++, symbol.put(datagram.bytes(), index * room, size).array(), length, now));
    }
    return count <= MAX_FRAGMENTS ? count : 0;
  }

  /** The next source to send, which is a lost one if there is any. */
  @Nullable SourceSymbol peek() {
    while (!lost.isEmpty() && lost.first().isSettled()) {
      lost.pollFirst();
    }
    return lost.isEmpty() ? unsent.peek() : lost.first();
  }

  /** A source to send once more if nothing else is waiting. */
  @Nullable SourceSymbol peekCopy() {
    while (!copies.isEmpty() && copies.element().isSettled()) {
      copies.remove();
    }
    return copies.peek();
  }

  /**
   * Takes the source that {@link #peek} or {@link #peekCopy} returned, and returns whether it was
   * sent before.
   */
  boolean remove(SourceSymbol source) {
    if (lost.remove(source)) {
      copies.add(source);
      return true;
    } else if (source.equals(copies.peek())) {
      copies.remove();
      return true;
    }
    window.add(unsent.remove());
    bytes += source.length;
    return false;
  }

  @Override
  public void arrived(List<SourceSymbol> sources) {
    sources.forEach(SourceSymbol::settle);
  }

  @Override
  public void lost(List<SourceSymbol> sources) {
    for (SourceSymbol source : sources) {
      if (!source.isSettled()) {
        lost.add(source);
      }
    }
  }

  /** The receiver awaits nothing below this, whether it came or was rebuilt. */
  void settleBelow(int low, long now) {
    long end = Ack.extend(low, next);
    for (SourceSymbol oldest; (oldest = window.peek()) != null && oldest.number < end; ) {
      oldest.settle();
      trim(now);
    }
  }

  void trim(long now) {
    copies.removeIf(SourceSymbol::isSettled);
    while (!window.isEmpty()
        && (window.element().isSettled() || now - window.element().createdAt > MAX_AGE)) {
      window.element().settle();
      bytes -= window.remove().length;
    }
  }

  /**
   * The sources that were sent since that time and may still be missing, newest first, without
   * gaps.
   */
  List<SourceSymbol> sentSince(long time) {
    List<SourceSymbol> recent = new ArrayList<>();
    for (Iterator<SourceSymbol> each = window.descendingIterator();
        each.hasNext() && recent.size() < Frames.MAX_REPAIR_WINDOW; ) {
      SourceSymbol source = each.next();
      if (source.createdAt < time && !recent.isEmpty()) {
        break;
      }
      recent.add(source);
    }
    return recent;
  }
}

package io.anyorder.tunnel.internal.multipath;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.memory.MemoryBudget;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.window.Equations;
import io.anyorder.protocol.internal.window.RepairReducer;
import io.anyorder.protocol.internal.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Collects the sources of all paths, rebuilds missing ones from repairs, and passes datagrams on in
 * order.
 */
final class SourceDecoder {
  /** Sources stay this far behind the first gap, for late repairs and for fragments. */
  private static final int KEPT = 2 * Frames.MAX_REPAIR_WINDOW;

  private static final long MAX_BYTES = 24 << 20;

  /** By now the sender has given a missing source up. */
  private static final long MAX_WAIT = SourceWindow.MAX_AGE + TimeUnit.MILLISECONDS.toNanos(500);

  @SuppressWarnings("ArrayRecordComponent") // Symbols are never compared.
  private record Known(byte[] symbol, int length, long at) {}

  private final Counters counters;
  private final Resequencer resequencer;
  private final BurstLimiter limiter;
  private final TreeMap<Long, Known> known = new TreeMap<>();
  private final MemoryShare share = new MemoryShare(new MemoryBudget(1 << 20));
  private final Combiner combiner = new Combiner();
  private final Equations equations = new Equations(share, combiner);
  private final RepairReducer reducer = new RepairReducer(combiner);
  private final RepairReducer.Sources sources = this::bytesOf;
  private long firstMissing;
  private long highest = -1;
  private long bytes;

  /** When the source after the first gap came, while there is a gap. */
  private long gapSince;

  /** {@code out} takes ownership of each datagram, which follows its program's number. */
  SourceDecoder(Counters counters, Consumer<ByteBuf> out) {
    this.counters = counters;
    limiter = new BurstLimiter(out);
    resequencer = new Resequencer(0, limiter::add);
  }

  long firstMissing() {
    return firstMissing;
  }

  /** Reads what follows the frame's kind. */
  void readSource(ByteBuffer in, boolean isResent, long now) {
    long number = Ack.extend(in.getInt(), firstMissing);
    resequencer.setHold(Byte.toUnsignedInt(in.get()) * Frames.HOLD_UNIT);
    int length = in.getChar(in.position());
    byte[] symbol = new byte[BlockCode.padded(Math.max(length, Frames.SYMBOL_HEADER))];
    in.get(symbol, 0, Math.max(length, Frames.SYMBOL_HEADER));
    if (number < firstMissing || (number <= highest && known.containsKey(number))) {
      counters.increment(Counter.PACKETS_DUPLICATE);
      return;
    }
    accept(number, symbol, isResent, now);
    if (!equations.isEmpty()) {
      equations.substitute(number, symbol, length);
      solve(now);
    }
    passKnown(now);
    advance(now);
  }

  /** Reads what follows the frame's kind, which is the rest of the packet. */
  void readRepair(ByteBuffer in, long now) {
    long last = Ack.extend(in.getInt(), firstMissing);
    int count = Math.min(Frames.MAX_REPAIR_WINDOW, in.getChar());
    int tag = in.getChar();
    int length = in.remaining();
    byte[] repair = new byte[BlockCode.padded(length)];
    in.get(repair, 0, length);
    if (last >= firstMissing
        && length >= Frames.SYMBOL_HEADER
        && reducer.begin(sources, firstMissing, last, count, tag)) {
      reducer.finish(sources, repair, length, share, equations);
      counters.increment(Counter.DECODES);
      solve(now);
      passKnown(now);
      advance(now);
    }
  }

  long deadline() {
    return Math.min(
        Math.min(resequencer.deadline(), limiter.deadline()),
        highest < firstMissing ? Timers.NEVER : gapSince + MAX_WAIT);
  }

  /** Passes on what has waited long enough, and gives up the gaps that will never be filled. */
  void advance(long now) {
    resequencer.release(now);
    limiter.release(now);
    if (highest >= firstMissing && now - MAX_WAIT >= gapSince) {
      passKnown(now);
    }
  }

  private byte @Nullable [] bytesOf(long number) {
    Known source = known.get(number);
    return source == null ? null : source.symbol;
  }

  private void passKnown(long now) {
    for (Map.Entry<Long, Known> next; (next = known.ceilingEntry(firstMissing)) != null; ) {
      long gap = next.getKey() - firstMissing;
      if (gap > 0
          && now - MAX_WAIT < next.getValue().at
          && bytes <= MAX_BYTES
          && highest - firstMissing < Frames.MAX_SOURCES) {
        gapSince = next.getValue().at;
        break;
      } else if (gap > 0) {
        List.of(Counter.MESSAGES_LOST, Counter.PACKETS_MISSING, Counter.PACKETS_EXPECTED)
            .forEach(counter -> counters.add(counter, gap));
        equations.forgetBelow(next.getKey());
      }
      firstMissing = next.getKey() + 1;
      while (!known.isEmpty() && known.firstKey() < firstMissing - (bytes > MAX_BYTES ? 0 : KEPT)) {
        bytes -= known.pollFirstEntry().getValue().length;
      }
    }
  }

  private void solve(long now) {
    for (Equations.Solved solved; (solved = equations.poll()) != null; solved.symbol().release()) {
      int length = Bytes.getUnsignedShort(solved.symbol().bytes(), 0);
      if (length <= solved.symbol().length() && solved.number() >= firstMissing) {
        accept(
            solved.number(),
            Arrays.copyOf(
                solved.symbol().bytes(), BlockCode.padded(Math.max(length, Frames.SYMBOL_HEADER))),
            true,
            now);
      }
    }
  }

  private void accept(long number, byte[] symbol, boolean wasMissing, long now) {
    int length = Math.max(Frames.SYMBOL_HEADER, Bytes.getUnsignedShort(symbol, 0));
    known.put(number, new Known(symbol, length, now));
    highest = Math.max(highest, number);
    bytes += length;
    counters.increment(Counter.PACKETS_EXPECTED);
    counters.add(Counter.PACKETS_MISSING, wasMissing ? 1 : 0);
    counters.add(Counter.PACKETS_REPAIRED, wasMissing ? 1 : 0);
    limiter.sourceArrived();
    resequencer.add(number, datagramWith(number, symbol, length), now);
  }

  /** The datagram that this source completes, or an empty buffer. */
  private ByteBuf datagramWith(long number, byte[] symbol, int length) {
    int programAt = Frames.SYMBOL_HEADER - Short.BYTES;
    int count = Byte.toUnsignedInt(symbol[3]);
    if (count <= 1) {
      return Unpooled.wrappedBuffer(symbol, programAt, length - programAt);
    }
    long first = number - Byte.toUnsignedInt(symbol[2]);
    Collection<Known> fragments = known.subMap(first, first + count).values();
    if (fragments.size() < count) {
      return Unpooled.EMPTY_BUFFER;
    }
    ByteBuf datagram = Unpooled.buffer().writeBytes(symbol, programAt, Short.BYTES);
    fragments.forEach(
        each ->
            datagram.writeBytes(
                each.symbol, Frames.SYMBOL_HEADER, each.length - Frames.SYMBOL_HEADER));
    return datagram;
  }
}

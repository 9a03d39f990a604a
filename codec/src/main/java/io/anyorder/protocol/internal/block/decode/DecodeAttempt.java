package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.internal.block.BlockCodes;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.wire.BlockDigest;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to find the codeword nearest to a collected multiset. It makes the cheapest guess
 * first, and lets the digest judge each:
 *
 * <ol>
 *   <li>the missing data packets rebuilt from any k packets;
 *   <li>the same after locating wrong packets in a fold of their bytes;
 *   <li>the same after locating them in all their bytes, which is exact within the guarantee.
 * </ol>
 *
 * <p>It works on a snapshot that it has retained, so {@link #run} may run on any thread while more
 * packets arrive. All else belongs to the receiver's thread.
 */
final class DecodeAttempt {
  private final long flow;
  private final int number;
  private final ParityGroup shape;
  private final MemoryShare share;
  private final boolean knownToBeWrong;
  private final boolean maySearch;

  private final DecodeTables tables;
  private final ObjectPool<DecodeTables> spareTables;

  private int spare;
  private boolean found;
  private long nanos;

  /** Without {@code maySearch} it makes only the first guess. */
  DecodeAttempt(
      long flow,
      PendingBlock block,
      MemoryShare share,
      ObjectPool<DecodeTables> spareTables,
      boolean maySearch) {
    this.spareTables = spareTables;
    this.maySearch = maySearch;
    this.flow = flow;
    this.share = share;
    number = block.number;
    shape = requireNonNull(block.parity());
    knownToBeWrong = block.suspect();
    int dataCount = shape.dataCount();
    DecodeTables kept = spareTables.take();
    tables =
        kept != null && kept.usable.length >= shape.packets()
            ? kept
            : new DecodeTables(shape.packets());

    spare = -dataCount;
    block.data.forEach((symbol, tag) -> offer(tag < dataCount ? tag : -1, symbol));
    shape.symbols().forEach((symbol, index) -> offer(dataCount + index, symbol));
    for (int tag = 0; hasEnough() && tag < dataCount; tag++) {
      tables.rebuilt[tag] = tables.offered[tag] ? null : share.newSymbol(shape.length());
    }
  }

  private void offer(int tag, Symbol symbol) {
    if (tag >= 0) {
      tables.received[tag] = symbol.retain();
      tables.offered[tag] = !symbol.is(Symbol.CONFLICTED) && symbol.length() <= shape.length();
      spare += tables.offered[tag] ? 1 : 0;
    }
  }

  boolean hasEnough() {
    return spare >= 0;
  }

  /** The stopwatch only feeds a counter; no decision depends on it. */
  void run() {
    if (hasEnough()) {
      long start = System.nanoTime();
      guess();
      nanos = System.nanoTime() - start;
    }
  }

  boolean skippedSearch() {
    return !maySearch && hasSpareToSearch();
  }

  /** Locating one wrong packet takes two spare ones. */
  private boolean hasSpareToSearch() {
    return spare >= 2;
  }

  long nanos() {
    return nanos;
  }

  private void guess() {
    BlockCode code = BlockCodes.forBlock(shape.packets());
    boolean canLocate = maySearch && hasSpareToSearch();
    if (!knownToBeWrong || !canLocate) {
      layOut();
      found = rebuild(code);
    }
    found = found || (canLocate && locate(code, false) && rebuild(code));
    found = found || (canLocate && locate(code, true) && rebuild(code));
  }

  private void layOut() {
    for (int tag = 0; tag < shape.packets(); tag++) {
      tables.usable[tag] = tables.offered[tag];
      if (tables.offered[tag]) {
        tables.shards[tag] = requireNonNull(tables.received[tag]).bytes();
      }
    }
  }

  private boolean locate(BlockCode code, boolean thorough) {
    layOut();
    return code.locate(
            tables.shards,
            tables.usable,
            shape.dataCount(),
            shape.parityCount(),
            shape.length(),
            thorough)
        >= 0;
  }

  private boolean rebuild(BlockCode code) {
    int dataCount = shape.dataCount();
    for (int tag = 0; tag < dataCount; tag++) {
      if (!tables.usable[tag]) {
        if (tables.rebuilt[tag] == null) {
          // The pool belongs to the receiver's thread; the share adopts this one afterwards.
          tables.rebuilt[tag] = new Symbol(shape.length());
        }
        tables.shards[tag] = data(tag).bytes();
      }
    }
    code.rebuild(tables.shards, tables.usable, dataCount, shape.parityCount(), shape.length());
    for (int tag = 0; tag < dataCount; tag++) {
      if (!tables.usable[tag] && !data(tag).parseRepaired(flow, number, tag, shape.length())) {
        return false;
      }
    }
    return BlockDigest.isValid(flow, number, dataCount, this::data);
  }

  private Symbol data(int tag) {
    return requireNonNull(tables.usable[tag] ? tables.received[tag] : tables.rebuilt[tag]);
  }

  /** Lets go of the snapshot, and returns what the search found if that is still wanted. */
  @Nullable VerifiedBlock finish(boolean wanted) {
    for (int tag = 0; tag < shape.dataCount(); tag++) {
      Symbol symbol = tables.rebuilt[tag];
      if (symbol != null) {
        share.adopt(symbol);
      }
    }
    VerifiedBlock block = found && wanted ? describe() : null;
    tables.release(shape.packets());
    spareTables.give(tables);
    return block;
  }

  /** Sets the verified symbols beside what had arrived. */
  private VerifiedBlock describe() {

    InetSocketAddress source = null;
    int wrong = 0;
    boolean corrected = false;
    for (int tag = 0; tag < shape.packets(); tag++) {
      Symbol arrived = tables.received[tag];
      if (arrived != null && tables.usable[tag]) {
        source = source == null ? arrived.source() : source;
      } else if (arrived != null) {
        wrong += arrived.is(Symbol.CONFLICTED) ? 0 : 1;
        corrected |= tag < shape.dataCount();
      }
    }
    return new VerifiedBlock(
        shape.dataCount(), this::preferArrived, requireNonNull(source), wrong, corrected);
  }

  /** Eager delivery may have unpacked what arrived, and must not do so twice. */
  private Symbol preferArrived(int tag) {
    Symbol arrived = tables.received[tag];
    return arrived != null && (tables.usable[tag] || arrived.sameBytes(data(tag)))
        ? arrived
        : data(tag);
  }
}

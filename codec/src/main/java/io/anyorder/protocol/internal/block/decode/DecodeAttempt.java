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
 * One attempt to find the codeword nearest to a collected multiset. It tries these steps, cheapest
 * first, until the result matches the digest:
 *
 * <ol>
 *   <li>repair the missing data packets from any k packets;
 *   <li>locate wrong packets in an XOR fold of their bytes, then repair;
 *   <li>locate them in all their bytes, then repair, which is exact within the guarantee.
 * </ol>
 *
 * <p>It works on a snapshot that it has retained, so {@link #run} may run on any thread while more
 * packets arrive. All other methods must run on the receiver's thread.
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

  /** Without {@code maySearch} only the first step is tried. */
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
      tables.repaired[tag] = tables.offered[tag] ? null : share.newSymbol(shape.length());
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

  /** The measured time only feeds a counter; no decision depends on it. */
  void run() {
    if (hasEnough()) {
      long start = System.nanoTime();
      decode();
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

  private void decode() {
    BlockCode code = BlockCodes.forBlock(shape.packets());
    boolean canLocate = maySearch && hasSpareToSearch();
    if (!knownToBeWrong || !canLocate) {
      resetShards();
      found = repair(code);
    }
    found = found || (canLocate && locate(code, false) && repair(code));
    found = found || (canLocate && locate(code, true) && repair(code));
  }

  private void resetShards() {
    for (int tag = 0; tag < shape.packets(); tag++) {
      tables.usable[tag] = tables.offered[tag];
      if (tables.offered[tag]) {
        tables.shards[tag] = requireNonNull(tables.received[tag]).bytes();
      }
    }
  }

  private boolean locate(BlockCode code, boolean thorough) {
    resetShards();
    return code.locate(
            tables.shards,
            tables.usable,
            shape.dataCount(),
            shape.parityCount(),
            shape.length(),
            thorough)
        >= 0;
  }

  private boolean repair(BlockCode code) {
    int dataCount = shape.dataCount();
    for (int tag = 0; tag < dataCount; tag++) {
      if (!tables.usable[tag]) {
        if (tables.repaired[tag] == null) {
          // Only the receiver's thread may use the pool. finish() charges this symbol to the share.
          tables.repaired[tag] = new Symbol(shape.length());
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
    return requireNonNull(tables.usable[tag] ? tables.received[tag] : tables.repaired[tag]);
  }

  /** Releases the snapshot. Returns the block if it was decoded and is still wanted, else null. */
  @Nullable VerifiedBlock finish(boolean wanted) {
    for (int tag = 0; tag < shape.dataCount(); tag++) {
      Symbol symbol = tables.repaired[tag];
      if (symbol != null) {
        share.adopt(symbol);
      }
    }
    VerifiedBlock block = found && wanted ? toVerifiedBlock() : null;
    tables.release(shape.packets());
    spareTables.give(tables);
    return block;
  }

  /** Compares the verified symbols with the received ones, to count the wrong packets. */
  private VerifiedBlock toVerifiedBlock() {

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

  /** Reuses a correct received symbol, so that eager delivery does not unpack it twice. */
  private Symbol preferArrived(int tag) {
    Symbol arrived = tables.received[tag];
    return arrived != null && (tables.usable[tag] || arrived.sameBytes(data(tag)))
        ? arrived
        : data(tag);
  }
}

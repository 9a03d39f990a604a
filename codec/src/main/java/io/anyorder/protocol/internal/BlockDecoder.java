package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.ReedSolomon;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds the codeword nearest to a collected multiset, cheapest guess first, and lets the digest
 * judge each guess:
 *
 * <ol>
 *   <li>the data packets as they came;
 *   <li>the missing ones rebuilt from any k packets;
 *   <li>the same after locating wrong packets in a fold of their bytes;
 *   <li>the same after locating them in all their bytes, which is exact within the guarantee.
 * </ol>
 */
final class BlockDecoder {
  private final BlockCode code = new ReedSolomon();
  private final BlockDigest digest = new BlockDigest();

  // Indexed by tag, and valid during one call.
  private @Nullable Symbol[] received = {};
  private byte[][] shards = {};
  private boolean[] usable = {};

  /** Verifies a block whose first {@code dataCount} tags are all taken. */
  @Nullable VerifiedBlock verifyData(long flow, PendingBlock block, int dataCount) {
    List<Symbol> symbols = new ArrayList<>(dataCount);
    for (int tag = 0; tag < dataCount; tag++) {
      symbols.add(requireNonNull(block.data.get(tag)).retain());
    }
    if (!agreeWithDigest(flow, block.number, symbols)) {
      symbols.forEach(Symbol::release);
      block.suspect = true;
      return null;
    }
    return new VerifiedBlock(symbols, requireNonNull(symbols.get(0).source), 0, false);
  }

  /** Decodes with the block's parity. Returns null, and leaves the block as it was, on failure. */
  @Nullable VerifiedBlock decode(long flow, PendingBlock block, Account account) {
    ParityGroup group = requireNonNull(block.parity());
    try {
      int spare = gather(block, group) - group.dataCount();
      if (spare < 0) {
        return null;
      }
      boolean canLocate = spare >= 2;
      VerifiedBlock result =
          block.suspect && canLocate ? null : rebuild(flow, block.number, group, account);
      block.suspect |= result == null;
      if (result == null && canLocate && locate(block, group, false)) {
        result = rebuild(flow, block.number, group, account);
      }
      if (result == null && canLocate && locate(block, group, true)) {
        result = rebuild(flow, block.number, group, account);
      }
      return result;
    } finally {
      Arrays.fill(received, 0, group.packets(), null);
      Arrays.fill(shards, 0, group.packets(), null);
    }
  }

  /** Lays the block out by tag, and returns how many tags are usable. */
  private int gather(PendingBlock block, ParityGroup group) {
    int packets = group.packets();
    if (received.length < packets) {
      received = new Symbol[packets];
      shards = new byte[packets][];
      usable = new boolean[packets];
    }
    int room = BlockCode.padded(group.length());
    int count = 0;
    for (int tag = 0; tag < packets; tag++) {
      int index = tag - group.dataCount();
      Symbol symbol = index < 0 ? block.data.get(tag) : group.symbols().get(index);
      received[tag] = symbol;
      usable[tag] = false;
      if (symbol != null && !symbol.conflicted && symbol.length <= group.length()) {
        usable[tag] = true;
        shards[tag] =
            symbol.bytes.length >= room ? symbol.bytes : Arrays.copyOf(symbol.bytes, room);
        count++;
      }
    }
    return count;
  }

  private boolean locate(PendingBlock block, ParityGroup group, boolean thorough) {
    gather(block, group);
    int k = group.dataCount();
    return code.locate(shards, usable, k, group.parityCount(), group.length(), thorough) >= 0;
  }

  private @Nullable VerifiedBlock rebuild(
      long flow, int number, ParityGroup group, Account account) {
    int dataCount = group.dataCount();
    List<Symbol> symbols = new ArrayList<>(dataCount);
    for (int tag = 0; tag < dataCount; tag++) {
      if (usable[tag]) {
        symbols.add(requireNonNull(received[tag]).retain());
      } else {
        symbols.add(account.newSymbol(group.length()));
        shards[tag] = symbols.get(tag).bytes;
      }
    }
    code.rebuild(shards, usable, dataCount, group.parityCount(), group.length());
    boolean sound = true;
    for (int tag = 0; sound && tag < dataCount; tag++) {
      sound = usable[tag] || trimAndParse(symbols.get(tag), flow, number, tag);
    }
    if (!sound || !agreeWithDigest(flow, number, symbols)) {
      symbols.forEach(Symbol::release);
      return null;
    }
    return describe(symbols, group);
  }

  private static boolean trimAndParse(Symbol rebuilt, long flow, int block, int tag) {
    int length = Symbol.declaredLength(rebuilt.bytes, 0, flow, block, tag);
    if (length < Symbol.MIN_SIZE || length > rebuilt.length) {
      return false;
    }
    rebuilt.length = length;
    return rebuilt.parse();
  }

  private boolean agreeWithDigest(long flow, int block, List<Symbol> symbols) {
    Symbol last = symbols.get(symbols.size() - 1);
    if (last.seal == null) {
      return false;
    }
    digest.begin(flow, block);
    for (Symbol symbol : symbols) {
      digest.add(symbol.hash());
    }
    return digest.finish() == last.digest();
  }

  /** Sets the verified symbols beside what had arrived. */
  private VerifiedBlock describe(List<Symbol> symbols, ParityGroup group) {
    InetSocketAddress source = null;
    int wrong = 0;
    boolean corrected = false;
    for (int tag = 0; tag < group.packets(); tag++) {
      Symbol arrived = received[tag];
      if (arrived == null) {
        continue;
      }
      if (usable[tag]) {
        source = source == null ? arrived.source : source;
        continue;
      }
      wrong += arrived.conflicted ? 0 : 1;
      if (tag < group.dataCount()) {
        corrected = true;
        if (arrived.sameBytes(symbols.get(tag))) {
          // Eager delivery may have unpacked it already, and must not do so twice.
          symbols.set(tag, arrived.retain()).release();
        }
      }
    }
    return new VerifiedBlock(symbols, requireNonNull(source), wrong, corrected);
  }
}

package io.anyorder.protocol.internal.wire;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import java.util.function.IntFunction;

/**
 * The hashes that bind a symbol to its flow, block and tag; see "Digest" in docs/wire-format.md.
 *
 * <p>A block's digest is a hash of its symbols' hashes, so a second decoding attempt hashes only
 * the repaired symbols.
 */
public final class BlockDigest {
  public static final int SIZE = Long.BYTES;

  private static final Hasher64 XXH3 = Hashing.xxh3_64();

  private static final ThreadLocal<BlockDigest> CHECKER = ThreadLocal.withInitial(BlockDigest::new);

  private byte[] input = new byte[4 * Long.BYTES];
  private int length;

  public static long hash(byte[] symbol, int length) {
    return XXH3.hashBytesToLong(symbol, 0, length);
  }

  /**
   * The mask that a data symbol's length field is XORed with. An altered flow id, block number or
   * tag then gives a wrong length, which is detected even under eager delivery.
   */
  public static int lengthMask(long flow, int block, int tag) {
    return (int) XXH3.hashLongLongToLong(flow, Integer.toUnsignedLong(block) << 16 | tag) & 0xFFFF;
  }

  /** Whether the digest in the footer of the block's last data symbol matches all of them. */
  public static boolean isValid(
      long flow, int block, int dataCount, IntFunction<? extends SymbolLayout> symbols) {
    SymbolLayout last = symbols.apply(dataCount - 1);
    if (last.footer() == null) {
      return false;
    }
    BlockDigest digest = CHECKER.get();
    digest.begin(flow, block);
    for (int tag = 0; tag < dataCount; tag++) {
      digest.add(symbols.apply(tag).hash());
    }
    return digest.finish() == last.digest();
  }

  public void begin(long flow, int block) {
    Bytes.putLong(input, 0, flow);
    Bytes.putInt(input, Long.BYTES, block);
    length = Long.BYTES + Integer.BYTES;
  }

  public void add(long symbolHash) {
    if (length + Long.BYTES > input.length) {
      input = Arrays.copyOf(input, 2 * input.length);
    }
    Bytes.putLong(input, length, symbolHash);
    length += Long.BYTES;
  }

  public long finish() {
    return hash(input, length);
  }
}

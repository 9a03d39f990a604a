package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.field.Gf65536;
import java.util.random.RandomGenerator;

/**
 * Finds the wrong shards of a long block.
 *
 * <p>Each shard is reduced to one element, a random linear combination of its columns. The results
 * are again a codeword, in which a wrong shard stays wrong except with probability 1/65,535 at
 * most. A thorough search then checks the remaining shards against each other in full, and repeats
 * if one was missed. Chance therefore affects only the running time.
 */
final class LongErrorLocator {
  /** The chance that a wrong shard is missed in this many rounds is about 2^-128. */
  private static final int MAX_ROUNDS = 8;

  /** The smallest padded length, so that every shard fills a fold. */
  private static final int FOLD_BYTES = 64;

  private final TagSet sources;
  private final TagSet targets;
  private final LongInterpolator interpolator;
  private final RandomGenerator random;
  private final ColumnDecoder decoder = new ColumnDecoder();
  private final boolean[] good = new boolean[LongReedSolomon.MAX_SHARDS];
  private final char[] values = new char[LongReedSolomon.MAX_SHARDS];
  private final char[] weightLogs = new char[BlockCode.MAX_LENGTH / 2];
  private final byte[] folded = new byte[FOLD_BYTES];

  /** The two sets are those of the interpolator, and are overwritten by each search. */
  LongErrorLocator(
      TagSet sources, TagSet targets, LongInterpolator interpolator, RandomGenerator random) {
    this.sources = sources;
    this.targets = targets;
    this.interpolator = interpolator;
    this.random = random;
  }

  /** Implements {@link BlockCode#locate} for n tags, more than k of which are usable. */
  int locate(byte[][] shards, boolean[] usable, int k, int n, int paddedLength, boolean thorough) {
    System.arraycopy(usable, 0, good, 0, n);
    int marked = 0;
    for (int round = 0; round < MAX_ROUNDS; round++) {
      sources.select(good, true, 0, n, n);
      int checks = sources.size() - k;
      combineColumns(shards, paddedLength, thorough);
      int found = decoder.decode(sources, values, checks, good);
      if (found < 0 || 2 * found + marked > checks) {
        return -1;
      }
      marked += found;
      if (!thorough || goodShardsAgree(shards, k, n, paddedLength)) {
        System.arraycopy(good, 0, usable, 0, n);
        return marked;
      }
    }
    return -1;
  }

  private boolean goodShardsAgree(byte[][] shards, int k, int n, int paddedLength) {
    sources.select(good, true, 0, n, k);
    targets.select(good, true, sources.last() + 1, n, n);
    return interpolator.agrees(shards, paddedLength);
  }

  private void combineColumns(byte[][] shards, int paddedLength, boolean thorough) {
    int columns = (thorough ? paddedLength : FOLD_BYTES) / 2;
    for (int column = 0; column < columns; column++) {
      weightLogs[column] = (char) random.nextInt(Gf65536.ORDER);
    }
    for (int i = 0; i < sources.size(); i++) {
      byte[] shard = shards[sources.get(i)];
      byte[] bytes = thorough ? shard : Shards.fold(shard, paddedLength, FOLD_BYTES, folded);
      values[i] = combine(bytes, Math.min(columns, bytes.length / 2));
    }
  }

  private char combine(byte[] bytes, int columns) {
    int sum = 0;
    for (int column = 0; column < columns; column++) {
      int element = (bytes[2 * column] & 0xFF) << 8 | (bytes[2 * column + 1] & 0xFF);
      sum ^= Gf65536.multiplyByExp(element, weightLogs[column]);
    }
    return (char) sum;
  }
}

package io.anyorder.fec.internal;

import io.anyorder.fec.internal.field.Words;
import java.util.Arrays;

/** The rules of {@link BlockCode} for sizes. Kernels may run without bounds checks. */
public final class Shards {
  private Shards() {}

  public static void checkCounts(int k, int m, int maxShards) {
    if (k < 1 || m < 0 || m > maxShards - k) {
      throw new IllegalArgumentException(
          "a block needs k >= 1, m >= 0 and k + m <= " + maxShards + ", not " + k + "+" + m);
    }
  }

  public static byte[] toWrite(byte[][] shards, int tag, int room) {
    byte[] shard = shards[tag];
    if (shard.length < room) {
      throw new IllegalArgumentException(
          "shard " + tag + " has room for " + shard.length + " bytes and needs " + room);
    }
    return shard;
  }

  public static byte[] toRead(byte[][] shards, int tag, int room) {
    return toWrite(shards, tag, Math.min(room, BlockCode.padded(shards[tag].length)));
  }

  /** Fills the first {@code width} bytes of {@code strip}, with zeros where the shard has ended. */
  public static byte[] copyStrip(byte[] shard, int offset, int width, byte[] strip) {
    int held = Math.max(0, Math.min(width, shard.length - offset));
    System.arraycopy(shard, Math.min(offset, shard.length), strip, 0, held);
    Arrays.fill(strip, held, width, (byte) 0);
    return strip;
  }

  /** Folding is linear, so folded shards are again a codeword with errors in the same places. */
  public static byte[] fold(byte[] shard, int room, int width, byte[] folded) {
    int end = Math.min(room, shard.length);
    for (int i = 0; i < width; i += Long.BYTES) {
      long sum = 0;
      for (int offset = i; offset < end; offset += width) {
        sum ^= Words.get(shard, offset);
      }
      Words.set(folded, i, sum);
    }
    return folded;
  }
}

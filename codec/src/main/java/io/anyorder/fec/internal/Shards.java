package io.anyorder.fec.internal;

import io.anyorder.fec.internal.field.Words;
import java.util.Arrays;

/** Size checks and helpers for shards. */
public final class Shards {
  private Shards() {}

  /** {@code elementBytes} is the size of a field element, which must divide the length. */
  public static void checkSizes(int k, int m, int maxShards, int length, int elementBytes) {
    if (k < 1 || m < 0 || m > maxShards - k) {
      throw new IllegalArgumentException(
          "a block needs k >= 1, m >= 0 and k + m <= " + maxShards + ", not " + k + "+" + m);
    } else if (length < 1 || length > BlockCode.MAX_LENGTH || length % elementBytes != 0) {
      throw new IllegalArgumentException(
          "a shard has %d to %d bytes in steps of %1$d, not %d"
              .formatted(elementBytes, BlockCode.MAX_LENGTH, length));
    }
  }

  public static byte[] toWrite(byte[][] shards, int tag, int paddedLength) {
    byte[] shard = shards[tag];
    if (shard.length < paddedLength) {
      throw new IllegalArgumentException(
          "shard " + tag + " has room for " + shard.length + " bytes and needs " + paddedLength);
    }
    return shard;
  }

  public static byte[] toRead(byte[][] shards, int tag, int paddedLength) {
    return toWrite(shards, tag, Math.min(paddedLength, BlockCode.padded(shards[tag].length)));
  }

  /** Fills the first {@code width} bytes of {@code strip}, with zeros where the shard has ended. */
  public static byte[] copyStrip(byte[] shard, int offset, int width, byte[] strip) {
    int held = Math.max(0, Math.min(width, shard.length - offset));
    System.arraycopy(shard, Math.min(offset, shard.length), strip, 0, held);
    Arrays.fill(strip, held, width, (byte) 0);
    return strip;
  }

  /** XORs a shard's strips together. That is linear, so errors stay in the same shards. */
  public static byte[] fold(byte[] shard, int paddedLength, int width, byte[] folded) {
    int end = Math.min(paddedLength, shard.length);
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

package io.anyorder.fec.internal;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;

/** A codeword, and a copy of it for a test to damage. */
public final class Block {
  public final int k;
  public final int m;
  public final int length;
  public final byte[][] sent;
  public final byte[][] shards;
  public final boolean[] usable;

  private Block(int k, int length, byte[][] sent) {
    this.k = k;
    this.m = sent.length - k;
    this.length = length;
    this.sent = sent;
    this.shards = Arrays.stream(sent).map(byte[]::clone).toArray(byte[][]::new);
    this.usable = new boolean[sent.length];
    Arrays.fill(usable, true);
  }

  /** Evaluates random polynomials at the tags, as the wire format defines a block. */
  public static Block byDefinition(Random random, int k, int m, int length) {
    byte[][] coefficients = randomShards(random, k, length);
    byte[][] sent = new byte[k + m][];
    Arrays.setAll(sent, tag -> SlowField.evaluate(coefficients, tag));
    return new Block(k, length, sent);
  }

  /** Much faster than {@link #byDefinition}, for tests that trust the encoder. */
  public static Block encoded(BlockCode code, Random random, int k, int m, int length) {
    byte[][] sent = randomShards(random, k + m, length);
    code.encode(sent, k, m, length);
    return new Block(k, length, sent);
  }

  public static byte[][] randomShards(Random random, int count, int length) {
    byte[][] shards = new byte[count][BlockCode.padded(length)];
    for (byte[] shard : shards) {
      random.nextBytes(shard);
      Arrays.fill(shard, length, shard.length, (byte) 0);
    }
    return shards;
  }

  public Block undamaged() {
    return new Block(k, length, sent);
  }

  /** Leaves random bytes in the shard, padding included. */
  public void erase(int tag) {
    usable[tag] = false;
    Arrays.fill(shards[tag], (byte) 0xA5);
  }

  public int[] shuffledTags(Random random) {
    return random.ints(0, k + m).distinct().limit(k + m).toArray();
  }

  public int[] unusableTags() {
    return IntStream.range(0, k + m).filter(tag -> !usable[tag]).toArray();
  }

  /** The tags below {@code limit} whose shards differ from what was sent. */
  public int[] damagedTags(int limit) {
    return IntStream.range(0, limit).filter(t -> !Arrays.equals(shards[t], sent[t])).toArray();
  }

  public void rebuild(BlockCode code) {
    code.rebuild(shards, usable, k, m, length);
  }

  public int locate(BlockCode code, boolean thorough) {
    return code.locate(shards, usable, k, m, length, thorough);
  }

  @Override
  public String toString() {
    return k + "+" + m + " of " + length + " bytes";
  }
}

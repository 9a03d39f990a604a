package io.anyorder.fec.internal;

/**
 * A systematic MDS code over packets: any k of the k + m shards determine the rest.
 *
 * <p>Shard i belongs to tag i, data first. The caller owns every array. Each shard that a method
 * reads or writes has room for {@link #padded(int) padded(length)} bytes; those that it reads are
 * zero from {@code length} up to there. A data shard that is only read may instead end at any
 * multiple of 64 bytes, and counts as zero from there. {@code shards} and {@code usable} may be
 * longer than k + m. An instance keeps scratch space, so it is not thread-safe.
 */
public interface BlockCode {
  /** The most bytes in a shard, which is more than any datagram holds. */
  int MAX_LENGTH = 65_536;

  /** The array size that a shard needs, so that kernels can work in whole vectors. */
  static int padded(int length) {
    return (length + 63) & ~63;
  }

  /** Overwrites the m parity shards. */
  void encode(byte[][] shards, int k, int m, int length);

  /**
   * Overwrites each data shard that is not usable, from the k usable shards with the lowest tags.
   * Nothing is checked: a wrong input gives a wrong output. Unusable parity is not touched.
   */
  void rebuild(byte[][] shards, boolean[] usable, int k, int m, int length);

  /**
   * Finds the wrong shards among the usable ones and marks them unusable. With r = usable - k, a
   * thorough search is exact for up to r / 2 wrong shards. Beyond that it may fail or be wrong, so
   * the caller must verify the repaired shards.
   *
   * @param thorough false searches only an XOR fold of each shard, in which errors can cancel
   * @return how many shards were marked, or -1 on failure, which leaves {@code usable} unchanged
   */
  int locate(byte[][] shards, boolean[] usable, int k, int m, int length, boolean thorough);
}

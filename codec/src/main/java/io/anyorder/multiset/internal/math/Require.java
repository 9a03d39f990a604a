package io.anyorder.multiset.internal.math;

import java.math.BigInteger;

/** Argument checks that the codes share. Each error message names the limit. */
public final class Require {
  /** The most symbols in a ranked codeword. */
  public static final int MAX_CARDINALITY = 4096;

  /** Ranking takes time that grows faster than the square of a message's length. */
  public static final int MAX_BITS = 16_384;

  private Require() {}

  public static void range(String name, long value, long min, long max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException(
          name + " must be from " + min + " to " + max + ", not " + value);
    }
  }

  public static void message(BigInteger message, BigInteger size) {
    if (message.signum() < 0 || message.compareTo(size) >= 0) {
      throw new IllegalArgumentException("a message must be from 0 to below " + size);
    }
  }

  public static BigInteger rankable(BigInteger size) {
    int bits = size.bitLength() - 1;
    if (bits > MAX_BITS) {
      throw new IllegalArgumentException(
          "a codeword would carry " + bits + " bits, and the limit is " + MAX_BITS);
    }
    return size;
  }
}

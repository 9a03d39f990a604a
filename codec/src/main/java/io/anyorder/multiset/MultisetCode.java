package io.anyorder.multiset;

import java.math.BigInteger;
import java.util.Optional;

/**
 * A code for the permutation channel: each message, a number from 0 to below {@link #size}, has a
 * multiset of symbols as its codeword. Implementations are immutable and thread-safe.
 */
public interface MultisetCode {
  /** The same text for the same code, however it was asked for, and for no other code. */
  String spec();

  /** Symbols are the numbers from 0 to below this. A tag is part of its symbol. */
  long alphabetSize();

  /** The most symbols in a codeword: the paper's l. */
  int maxCardinality();

  /** The number of codewords. */
  BigInteger size();

  /** The whole bits that a codeword carries. */
  default int bits() {
    return size().bitLength() - 1;
  }

  /** Decoding is right whenever insertions + deletions + 2 x substitutions is at most this. */
  int corrects();

  /**
   * The codeword of a message.
   *
   * @throws IllegalArgumentException if the message is negative or not below {@link #size}
   */
  Multiset encode(BigInteger message);

  /**
   * The message of what was received, or nothing as a refusal. A symbol outside the alphabet is an
   * insertion. No input makes it throw.
   */
  Optional<BigInteger> decode(Multiset received);
}

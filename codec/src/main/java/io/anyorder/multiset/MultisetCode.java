package io.anyorder.multiset;

import io.anyorder.multiset.internal.math.Bounds;
import io.anyorder.multiset.internal.text.SpecParser;
import io.anyorder.multiset.internal.text.Symbols;
import java.math.BigInteger;
import java.util.Optional;

/**
 * A code for the permutation channel: each message, a number from 0 to below {@link #size}, has a
 * multiset of symbols as its codeword. Implementations are immutable and thread-safe.
 */
public interface MultisetCode {
  /**
   * The code that a SPEC names, such as {@code check:q=256,l=64,h=2}, {@code golay} or {@code
   * book:FILE}. Case and spaces do not matter, except within the name of a file.
   *
   * @throws IllegalArgumentException if there is no such code; the message names the limit
   * @throws java.io.UncheckedIOException if a codebook cannot be read
   */
  static MultisetCode parse(String spec) {
    return (MultisetCode) SpecParser.load().parse(spec);
  }

  /** The canonical SPEC: equal for equal codes, and different for different ones. */
  String spec();

  /** Symbols are the numbers from 0 to below this. A tag is part of its symbol. */
  long alphabetSize();

  /** The most symbols in a codeword: the paper's l. */
  int maxCardinality();

  /** The number of codewords. */
  BigInteger size();

  /** The number of whole message bits in a codeword. */
  default int bits() {
    return size().bitLength() - 1;
  }

  /** Decoding is right whenever insertions + deletions + 2 x substitutions is at most this. */
  int corrects();

  /** A proven lower bound on the distance between two codewords. */
  default int distance() {
    return 2 * corrects() + 1;
  }

  /** The paper's type [n, k, d; l]. */
  default CodeType type() {
    double n = Bounds.log2(BigInteger.valueOf(alphabetSize()));
    return new CodeType(n, Bounds.log2(size()), distance(), maxCardinality());
  }

  /** The paper's rate, k / (n l). */
  default double rate() {
    return type().rate();
  }

  /**
   * An upper bound on the size of any code with this alphabet, {@link #maxCardinality} and {@link
   * #corrects}. For a constant-cardinality code, the bound may hold only among such codes.
   */
  default BigInteger sizeBound() {
    // Padding each codeword with a new symbol equalises cardinalities and shortens no distance.
    return Bounds.constantCardinality(
        BigInteger.valueOf(alphabetSize()).add(BigInteger.ONE), maxCardinality(), corrects());
  }

  /** A symbol as text: a decimal number, or {@code tag:symbol} with tags from 1. */
  default String formatSymbol(long symbol) {
    return Long.toString(symbol);
  }

  /**
   * The reverse of {@link #formatSymbol}. Well-formed text outside the alphabet, however large,
   * gives a symbol outside the alphabet, which {@link #decode} takes as an insertion.
   *
   * @throws IllegalArgumentException if the text is not well formed
   */
  default long parseSymbol(String text) {
    return Symbols.parse(text, alphabetSize());
  }

  /**
   * The codeword of a message.
   *
   * @throws IllegalArgumentException if the message is negative or not below {@link #size}
   */
  Multiset encode(BigInteger message);

  /**
   * Returns the message, or empty if decoding fails. A symbol outside the alphabet counts as an
   * insertion. Never throws.
   */
  Optional<BigInteger> decode(Multiset received);
}

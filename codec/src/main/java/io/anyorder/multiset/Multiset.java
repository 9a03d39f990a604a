package io.anyorder.multiset;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** An immutable multiset of symbols: a set in which a symbol may occur more than once. */
public final class Multiset {
  private final long[] sorted;

  private Multiset(long[] sorted) {
    this.sorted = sorted;
  }

  /** The multiset of these symbols, in any order. */
  public static Multiset of(long... symbols) {
    long[] sorted = symbols.clone();
    Arrays.sort(sorted);
    return new Multiset(sorted);
  }

  /** The set whose characteristic vector this is: the positions of its ones. */
  public static Multiset fromCharacteristicVector(BitSet vector) {
    return new Multiset(vector.stream().asLongStream().toArray());
  }

  /**
   * The multiset in which symbol i occurs {@code vector[i]} times.
   *
   * @throws IllegalArgumentException if a multiplicity is negative
   */
  public static Multiset fromMultiplicityVector(int... vector) {
    LongStream.Builder symbols = LongStream.builder();
    for (int symbol = 0; symbol < vector.length; symbol++) {
      if (vector[symbol] < 0) {
        throw new IllegalArgumentException("a multiplicity is 0 or more, not " + vector[symbol]);
      }
      for (int i = 0; i < vector[symbol]; i++) {
        symbols.add(symbol);
      }
    }
    return new Multiset(symbols.build().toArray());
  }

  /** The number of symbols, each counted as often as it occurs. */
  public int cardinality() {
    return sorted.length;
  }

  /** How often a symbol occurs. */
  public int multiplicity(long symbol) {
    return (int) LongStream.of(sorted).filter(each -> each == symbol).count();
  }

  /** Each symbol with the larger of its two multiplicities. */
  public Multiset union(Multiset other) {
    LongStream missing = LongStream.of(other.difference(this).sorted);
    return of(LongStream.concat(LongStream.of(sorted), missing).toArray());
  }

  /** Each symbol with the smaller of its two multiplicities. */
  public Multiset intersection(Multiset other) {
    return difference(difference(other));
  }

  /** Each symbol with its multiplicity here less that in {@code other}, but at least 0. */
  public Multiset difference(Multiset other) {
    long[] left = new long[sorted.length];
    int count = 0;
    int j = 0;
    for (long symbol : sorted) {
      while (j < other.sorted.length && other.sorted[j] < symbol) {
        j++;
      }
      if (j < other.sorted.length && other.sorted[j] == symbol) {
        j++;
      } else {
        left[count++] = symbol;
      }
    }
    return new Multiset(Arrays.copyOf(left, count));
  }

  /** The paper's metric: the fewest insertions and deletions that turn one into the other. */
  public int distance(Multiset other) {
    // Counted in place, because a codebook calls this for every pair.
    int common = 0;
    int i = 0;
    int j = 0;
    while (i < sorted.length && j < other.sorted.length) {
      int order = Long.compare(sorted[i], other.sorted[j]);
      common += order == 0 ? 1 : 0;
      i += order <= 0 ? 1 : 0;
      j += order >= 0 ? 1 : 0;
    }
    return (sorted.length - common) + (other.sorted.length - common);
  }

  /**
   * The binary word with a one at each symbol.
   *
   * @throws IllegalArgumentException if a symbol repeats, or is not from 0 to below q
   */
  public BitSet toCharacteristicVector(int q) {
    BitSet vector = new BitSet();
    for (long symbol : sorted) {
      int position = position(symbol, q);
      if (vector.get(position)) {
        throw new IllegalArgumentException(
            "only a set has a characteristic vector, and " + symbol + " repeats");
      }
      vector.set(position);
    }
    return vector;
  }

  /**
   * The multiplicities of the symbols from 0 to below q.
   *
   * @throws IllegalArgumentException if there is any other symbol
   */
  public int[] toMultiplicityVector(int q) {
    if (q < 0) {
      throw new IllegalArgumentException("q is 0 or more, not " + q);
    }
    int[] vector = new int[q];
    for (long symbol : sorted) {
      vector[position(symbol, q)]++;
    }
    return vector;
  }

  private static int position(long symbol, int q) {
    if (symbol < 0 || symbol >= q) {
      throw new IllegalArgumentException("symbol " + symbol + " is outside an alphabet of " + q);
    }
    return (int) symbol;
  }

  /** The symbols in ascending order. */
  public long[] toArray() {
    return sorted.clone();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Multiset multiset && Arrays.equals(sorted, multiset.sorted);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(sorted);
  }

  @Override
  public String toString() {
    return LongStream.of(sorted)
        .mapToObj(Long::toString)
        .collect(Collectors.joining(", ", "{", "}"));
  }
}

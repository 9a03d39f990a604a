package io.anyorder.multiset;

import java.util.Arrays;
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

  /** The number of symbols, each counted as often as it occurs. */
  public int cardinality() {
    return sorted.length;
  }

  /** The symbols in rising order. */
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

package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.base.ConstantCardinalityCode;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * All multisets, or sets, of l symbols whose labels add up to one element of a group. If no two
 * choices of h labels have the same sum, the sum of what arrives identifies damage up to h.
 * Codewords are numbered in dictionary order, by counting.
 */
public final class GroupCode extends AbstractCode implements ConstantCardinalityCode {
  // Chosen limits: the table of counts grows with q, and the table of repairs with h.
  static final int MAX_ALPHABET = 4096;
  static final int MAX_DAMAGE = 255;

  private final Group group;
  private final int[] labels;
  private final int l;
  private final boolean sets;
  private final SumCounts counts;
  private final RepairTable repairs;
  private final int target;

  private GroupCode(
      String spec,
      Group group,
      int[] labels,
      int l,
      int h,
      boolean sets,
      SumCounts counts,
      int target) {
    super(spec, labels.length, l, h, counts.count(0, l, target));
    if (size().compareTo(BigInteger.TWO) < 0) {
      throw new IllegalArgumentException(
          "a code needs at least 2 codewords, and " + spec + " has " + size());
    }
    this.group = group;
    this.labels = labels.clone();
    this.l = l;
    this.sets = sets;
    this.counts = counts;
    this.target = target;
    repairs = new RepairTable(group, this.labels, h);
  }

  /** The code of the commonest sum, or of the smallest such sum. */
  static GroupCode largest(String spec, Group group, int[] labels, int l, int h, boolean sets) {
    SumCounts counts = checkedCounts(group, labels, l, h, sets);
    int best = 0;
    for (int sum = 1, sums = group.order(); sum < sums; sum++) {
      if (counts.count(0, l, sum).compareTo(counts.count(0, l, best)) > 0) {
        best = sum;
      }
    }
    return new GroupCode(spec, group, labels, l, h, sets, counts, best);
  }

  /** With syndromes as labels, these are the words of weight l of a linear code. */
  static GroupCode subsetsOfSumZero(String spec, Group group, int[] labels, int l, int h) {
    return new GroupCode(
        spec, group, labels, l, h, true, checkedCounts(group, labels, l, h, true), 0);
  }

  private static SumCounts checkedCounts(Group group, int[] labels, int l, int h, boolean sets) {
    Require.range("l", l, 2, sets ? labels.length : Require.MAX_CARDINALITY);
    Require.range("h", h, 1, Math.min(l - 1, MAX_DAMAGE));
    return new SumCounts(group, labels, l, sets);
  }

  @Override
  public Multiset encode(BigInteger message) {
    Require.message(message, size());
    long[] symbols = new long[l];
    BigInteger rest = message;
    int symbol = 0;
    int sum = target;
    int left = l;
    while (left > 0) {
      BigInteger taking = waysTaking(symbol, left, sum);
      if (rest.compareTo(taking) < 0) {
        symbols[--left] = symbol;
        sum = group.subtract(sum, labels[symbol]);
        symbol += sets ? 1 : 0;
      } else {
        rest = rest.subtract(taking);
        symbol++;
      }
    }
    return Multiset.of(symbols);
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    // Ignore symbols that no codeword can hold: they are equally far from all codewords.
    int[] multiplicities = new int[labels.length];
    for (long symbol : received.toArray()) {
      if (symbol >= 0 && symbol < labels.length) {
        multiplicities[(int) symbol] = sets ? 1 : multiplicities[(int) symbol] + 1;
      }
    }
    int missing = l - IntStream.of(multiplicities).sum();
    if (Math.abs(missing) > corrects()
        || !repairs.repair(multiplicities, missing, missingSum(multiplicities))) {
      return Optional.empty();
    }
    if (sets) {
      // A binary syndrome tells which symbols flipped, but not in which direction.
      Arrays.setAll(multiplicities, symbol -> multiplicities[symbol] & 1);
    }
    boolean isCodeword =
        IntStream.of(multiplicities).allMatch(times -> times >= 0)
            && IntStream.of(multiplicities).sum() == l
            && missingSum(multiplicities) == 0;
    return isCodeword ? Optional.of(rank(multiplicities)) : Optional.empty();
  }

  private int missingSum(int[] multiplicities) {
    int sum = target;
    for (int symbol = 0; symbol < labels.length; symbol++) {
      for (int i = 0; i < multiplicities[symbol]; i++) {
        sum = group.subtract(sum, labels[symbol]);
      }
    }
    return sum;
  }

  private BigInteger rank(int[] multiplicities) {
    BigInteger rank = BigInteger.ZERO;
    int sum = target;
    int left = l;
    for (int symbol = 0; left > 0; symbol++) {
      for (int i = 0; i < multiplicities[symbol]; i++) {
        sum = group.subtract(sum, labels[symbol]);
        left--;
      }
      // The words that hold this symbol once more come earlier.
      if (left > 0 && !(sets && multiplicities[symbol] > 0)) {
        rank = rank.add(waysTaking(symbol, left, sum));
      }
    }
    return rank;
  }

  private BigInteger waysTaking(int symbol, int left, int sum) {
    return counts.count(sets ? symbol + 1 : symbol, left - 1, group.subtract(sum, labels[symbol]));
  }
}

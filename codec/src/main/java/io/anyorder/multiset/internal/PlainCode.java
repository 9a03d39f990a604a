package io.anyorder.multiset.internal;

import io.anyorder.multiset.Multiset;
import java.math.BigInteger;
import java.util.Optional;
import java.util.stream.LongStream;

/** Every multiset, or every set, of l symbols: the highest rate there is, and no protection. */
public final class PlainCode implements ConstantCardinalityCode {
  /** Leaves room in a long for the index that ranking adds to a symbol. */
  private static final long MAX_ALPHABET = 1L << 62;

  private final long q;
  private final int l;
  private final boolean sets;
  private final BigInteger size;

  /** The code of all l-multisets over q symbols, or with {@code sets} of all l-subsets. */
  public PlainCode(long q, int l, boolean sets) {
    Require.range("q", q, 1, MAX_ALPHABET);
    Require.range("l", l, 1, sets ? Math.min(q, Require.MAX_CARDINALITY) : Require.MAX_CARDINALITY);
    this.q = q;
    this.l = l;
    this.sets = sets;
    this.size = Require.rankable(sets ? Ranking.binomial(q, l) : Ranking.multisets(q, l));
  }

  @Override
  public String spec() {
    return "plain:q=" + q + ",l=" + l + (sets ? ",sets=true" : "");
  }

  @Override
  public long alphabetSize() {
    return q;
  }

  @Override
  public int maxCardinality() {
    return l;
  }

  @Override
  public BigInteger size() {
    return size;
  }

  @Override
  public int corrects() {
    return 0;
  }

  @Override
  public Multiset encode(BigInteger message) {
    return Multiset.of(
        sets ? Ranking.unrankSet(message, q, l) : Ranking.unrankMultiset(message, q, l));
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    if (received.cardinality() != l) {
      return Optional.empty();
    }
    long[] symbols = received.toArray();
    if (symbols[0] < 0
        || symbols[l - 1] >= q
        || (sets && LongStream.of(symbols).distinct().count() < l)) {
      return Optional.empty();
    }
    return Optional.of(sets ? Ranking.rankSet(symbols) : Ranking.rankMultiset(symbols));
  }
}

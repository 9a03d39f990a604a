package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.base.ConstantCardinalityCode;
import io.anyorder.multiset.internal.math.Ranking;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.Optional;
import java.util.stream.LongStream;

/** Every multiset, or every set, of l symbols: the highest rate there is, and no protection. */
public final class PlainCode extends AbstractCode implements ConstantCardinalityCode {
  /** Leaves room in a long for the index that ranking adds to a symbol. */
  private static final long MAX_ALPHABET = 1L << 62;

  private final boolean sets;

  /** The code of all l-multisets over q symbols, or with {@code sets} of all l-subsets. */
  public PlainCode(long q, int l, boolean sets) {
    super(
        "plain:q=" + q + ",l=" + l + (sets ? ",sets=true" : ""), q, l, 0, checkedSize(q, l, sets));

    this.sets = sets;
  }

  private static BigInteger checkedSize(long q, int l, boolean sets) {
    Require.range("q", q, 1, MAX_ALPHABET);
    Require.range("l", l, 1, sets ? Math.min(q, Require.MAX_CARDINALITY) : Require.MAX_CARDINALITY);
    return Require.rankable(sets ? Ranking.binomial(q, l) : Ranking.multisets(q, l));
  }

  @Override
  public Multiset encode(BigInteger message) {
    return Multiset.of(
        sets
            ? Ranking.unrankSet(message, alphabetSize(), maxCardinality())
            : Ranking.unrankMultiset(message, alphabetSize(), maxCardinality()));
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    long[] symbols = received.toArray();
    if (symbols.length != maxCardinality()
        || symbols[0] < 0
        || symbols[symbols.length - 1] >= alphabetSize()
        || (sets && LongStream.of(symbols).distinct().count() < symbols.length)) {
      return Optional.empty();
    }
    return Optional.of(sets ? Ranking.rankSet(symbols) : Ranking.rankMultiset(symbols));
  }
}

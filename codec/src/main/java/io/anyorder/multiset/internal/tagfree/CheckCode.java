package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.base.ConstantCardinalityCode;
import io.anyorder.multiset.internal.math.Ranking;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * A systematic code without tags or tables: the message as a ranked multiset, and h checks of its
 * {@link Sketch}, each encoded as a small multiset in its own region of the alphabet.
 *
 * <p>Data parts that differ in e symbols each, with e at most h, share fewer than e checks. So the
 * distance is at least 2h + 2, and damage of h + 1 is never decoded wrongly.
 */
public final class CheckCode extends AbstractCode implements ConstantCardinalityCode {
  /** The decoder tries every symbol as a root. */
  private static final int MAX_ALPHABET = 1 << 16;

  /** The decoder solves h linear equations. */
  private static final int MAX_DAMAGE = 128;

  private final CheckLayout layout;
  private final Sketch sketch;

  /** The code of l symbols from an alphabet of q that corrects damage h. */
  public CheckCode(long q, int l, int h) {
    this(checkedLayout(q, l, h));
  }

  private CheckCode(CheckLayout layout) {
    super(
        "check:q=" + layout.q() + ",l=" + layout.l() + ",h=" + layout.h(),
        layout.q(),
        layout.l(),
        layout.h(),
        layout.size());
    this.layout = layout;
    sketch = new Sketch(layout.field(), layout.dataAlphabet());
  }

  private static CheckLayout checkedLayout(long q, int l, int h) {
    Require.range("q", q, 4, MAX_ALPHABET);
    Require.range("l", l, 2, Require.MAX_CARDINALITY);
    Require.range("h", h, 1, MAX_DAMAGE);
    return CheckLayout.best((int) q, l, h);
  }

  @Override
  public Multiset encode(BigInteger message) {
    return withChecks(Ranking.unrankMultiset(message, layout.dataAlphabet(), layout.dataLength()));
  }

  private Multiset withChecks(long[] data) {
    long[] symbols = Arrays.copyOf(data, layout.l());
    int next = data.length;
    for (int j = 0; j < layout.h(); j++) {
      BigInteger rank = BigInteger.valueOf(sketch.check(data, j) - 1);
      for (long x : Ranking.unrankMultiset(rank, layout.checkAlphabet(), layout.checkLength())) {
        symbols[next++] = layout.regionStart(j) + x;
      }
    }
    return Multiset.of(symbols);
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    if (Math.abs(received.cardinality() - layout.l()) > layout.h()) {
      return Optional.empty();
    }
    long[] symbols = received.toArray();
    return sketch
        .repair(region(symbols, 0, layout.dataAlphabet()), layout.dataLength(), checks(symbols))
        .filter(data -> withChecks(data).distance(received) <= layout.h())
        .map(Ranking::rankMultiset);
  }

  /** The checks whose regions still hold a valid value. */
  private List<Sketch.Check> checks(long[] symbols) {
    BigInteger values = BigInteger.valueOf(sketch.field().order() - 1L);
    List<Sketch.Check> checks = new ArrayList<>();
    for (int j = 0; j < layout.h(); j++) {
      long[] encoded = region(symbols, layout.regionStart(j), layout.checkAlphabet());
      if (encoded.length == layout.checkLength()) {
        BigInteger rank = Ranking.rankMultiset(encoded);
        if (rank.compareTo(values) < 0) {
          checks.add(new Sketch.Check(j, rank.longValueExact() + 1));
        }
      }
    }
    return checks;
  }

  private static long[] region(long[] symbols, long start, int width) {
    return LongStream.of(symbols)
        .filter(symbol -> symbol >= start && symbol < start + width)
        .map(symbol -> symbol - start)
        .toArray();
  }
}

package io.anyorder.multiset.internal.tagged;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.Optional;

/** The run-tagged construction: each symbol of an inner codeword carries the number of its run. */
public final class RunTaggedCode extends TaggingCode {
  // Chosen limits: decoding takes time that grows as l squared, and memory that grows as q.
  private static final int MAX_Q = 65_536;
  private static final int MAX_L = 1024;

  /** The inner code corrects insertions and deletions. */
  RunTaggedCode(SequenceCode inner) {
    super("runs", inner);
  }

  public static RunTaggedCode of(long q, int l, int h) {
    Require.range("q", q, 2, MAX_Q);
    Require.range("l", l, 3, MAX_L);
    Require.range("h", h, 1, l - 1);
    return new RunTaggedCode(
        h == 1 ? new DifferentialVt((int) q, l) : new RepetitionCode((int) q, l, h));
  }

  static Multiset tag(int[] word, int q) {
    long[] symbols = new long[word.length];
    long run = 0;
    for (int i = 0; i < word.length; i++) {
      run += i > 0 && word[i] != word[i - 1] ? 1 : 0;
      symbols[i] = run * q + word[i];
    }
    return Multiset.of(symbols);
  }

  @Override
  public Multiset encode(BigInteger message) {
    return tag(inner.encode(inner.digits(message)), inner.q());
  }

  /** Keeps duplicates, unlike with position tags, since they give the length of a run. */
  @Override
  public Optional<BigInteger> decode(Multiset received) {
    int[] word = inAlphabet(received).mapToInt(symbol -> (int) (symbol % inner.q())).toArray();
    return inner.decode(word).map(inner::number);
  }
}

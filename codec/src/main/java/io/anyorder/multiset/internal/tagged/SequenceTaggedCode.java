package io.anyorder.multiset.internal.tagged;

import io.anyorder.multiset.Multiset;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Optional;

/** The sequence-tagged construction: each symbol of an inner codeword carries its position. */
public final class SequenceTaggedCode extends TaggingCode {
  /** The inner code corrects errors and erasures. */
  public SequenceTaggedCode(long q, int l, int h) {
    super("tagged", new SubfieldReedSolomon(q, l, h));
  }

  @Override
  public Multiset encode(BigInteger message) {
    int[] word = inner.encode(inner.digits(message));
    long[] symbols = new long[word.length];
    Arrays.setAll(symbols, i -> (long) i * inner.q() + word[i]);
    return Multiset.of(symbols);
  }

  /** Erases a position with conflicting symbols: a wrong guess would cost 2 instead of 1. */
  @Override
  public Optional<BigInteger> decode(Multiset received) {
    int[] word = new int[inner.length()];
    Arrays.fill(word, SequenceCode.ERASED);
    boolean[] seen = new boolean[word.length];
    for (long symbol : inAlphabet(received).distinct().toArray()) {
      int position = (int) (symbol / inner.q());
      word[position] = seen[position] ? SequenceCode.ERASED : (int) (symbol % inner.q());
      seen[position] = true;
    }
    return inner.decode(word).map(inner::number);
  }
}

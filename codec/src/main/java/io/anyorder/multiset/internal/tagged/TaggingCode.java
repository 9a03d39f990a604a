package io.anyorder.multiset.internal.tagged;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.base.ConstantCardinalityCode;
import io.anyorder.multiset.internal.text.Symbols;
import java.util.stream.LongStream;

/** The base of the paper's two constructions: an inner code, and symbols that carry a tag. */
abstract class TaggingCode extends AbstractCode implements ConstantCardinalityCode {
  final SequenceCode inner;

  TaggingCode(String name, SequenceCode inner) {
    super(
        name + ":q=" + inner.q() + ",l=" + inner.length() + ",h=" + inner.corrects(),
        (long) inner.q() * inner.length(),
        inner.length(),
        inner.corrects(),
        inner.size());
    this.inner = inner;
  }

  @Override
  public final String formatSymbol(long symbol) {
    return Symbols.formatTagged(symbol, inner.q());
  }

  @Override
  public final long parseSymbol(String text) {
    return Symbols.parseTagged(text, inner.q(), inner.length());
  }

  /** The received symbols that are in the alphabet, in the order of their tags. */
  final LongStream inAlphabet(Multiset received) {
    return LongStream.of(received.toArray()).filter(s -> s >= 0 && s < alphabetSize());
  }
}

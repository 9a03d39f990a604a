package io.anyorder.multiset.internal;

import io.anyorder.multiset.Multiset;
import java.math.BigInteger;
import java.util.stream.LongStream;

/** What the paper's two constructions share: an inner code, and symbols that carry a tag. */
abstract class TaggingCode implements ConstantCardinalityCode {
  final SequenceCode inner;
  private final String name;

  TaggingCode(String name, SequenceCode inner) {
    this.name = name;
    this.inner = inner;
  }

  @Override
  public final String spec() {
    return name + ":q=" + inner.q() + ",l=" + inner.length() + ",h=" + inner.corrects();
  }

  @Override
  public final long alphabetSize() {
    return (long) inner.q() * inner.length();
  }

  @Override
  public final int maxCardinality() {
    return inner.length();
  }

  @Override
  public final BigInteger size() {
    return inner.size();
  }

  @Override
  public final int corrects() {
    return inner.corrects();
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

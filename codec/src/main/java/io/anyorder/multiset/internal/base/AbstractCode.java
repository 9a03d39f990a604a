package io.anyorder.multiset.internal.base;

import io.anyorder.multiset.MultisetCode;
import java.math.BigInteger;

/** Holds a code's parameters, so that a subclass only has to encode and decode. */
public abstract class AbstractCode implements MultisetCode {
  private final String spec;
  private final long q;
  private final int l;
  private final int h;
  private final BigInteger size;

  /** A code of {@code size} words, each of at most l symbols out of q, that corrects damage h. */
  protected AbstractCode(String spec, long q, int l, int h, BigInteger size) {
    this.spec = spec;
    this.q = q;
    this.l = l;
    this.h = h;
    this.size = size;
  }

  @Override
  public final String spec() {
    return spec;
  }

  @Override
  public final long alphabetSize() {
    return q;
  }

  @Override
  public final int maxCardinality() {
    return l;
  }

  @Override
  public final int corrects() {
    return h;
  }

  @Override
  public final BigInteger size() {
    return size;
  }
}

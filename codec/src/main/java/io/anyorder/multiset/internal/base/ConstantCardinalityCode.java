package io.anyorder.multiset.internal.base;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.math.Bounds;
import java.math.BigInteger;

/** A code whose codewords all have l symbols, which gives a larger distance and a tighter bound. */
public interface ConstantCardinalityCode extends MultisetCode {
  /** Multisets of one cardinality are an even distance apart. */
  @Override
  default int distance() {
    return 2 * corrects() + 2;
  }

  @Override
  default BigInteger sizeBound() {
    return Bounds.constantCardinality(
        BigInteger.valueOf(alphabetSize()), maxCardinality(), corrects());
  }
}

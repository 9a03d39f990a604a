package io.anyorder.cli.internal.command;

import io.anyorder.cli.internal.events.Json;
import io.anyorder.multiset.CodeType;
import io.anyorder.multiset.MultisetCode;
import java.math.BigInteger;
import java.util.Locale;

/** The output of {@code code info}. */
final class CodeInfo {
  private static final int BRIEF_BITS = 128;

  private CodeInfo() {}

  static String text(MultisetCode code) {
    BigInteger bound = code.sizeBound();
    return String.format(
        Locale.ROOT,
        """
        code      %s
        type      %s as [n, k, d; l], where d is a lower bound
        rate      %.4f
        alphabet  %d symbols
        corrects  %d (insertions + deletions + 2 x substitutions)
        size      %s codewords (%d bits)
        bound     %s codewords (%d bits) at most, for this alphabet, l and damage\
        """,
        code.spec(),
        code.type(),
        code.rate(),
        code.alphabetSize(),
        code.corrects(),
        code.size(),
        code.bits(),
        bound,
        bound.bitLength() - 1);
  }

  /** Counts of codewords are strings, because JSON readers round large numbers. */
  static String json(MultisetCode code) {
    BigInteger bound = code.sizeBound();
    CodeType type = code.type();
    return Json.spaced(
        Json.object(
            "spec",
            code.spec(),
            "size",
            code.size().toString(),
            "bits",
            code.bits(),
            "corrects",
            code.corrects(),
            "alphabet",
            code.alphabetSize(),
            "type",
            Json.object("n", type.n(), "k", type.k(), "d", type.d(), "l", type.l()),
            "rate",
            code.rate(),
            "bound",
            bound.toString(),
            "bound_bits",
            bound.bitLength() - 1));
  }

  /** A size that fits into an error line. */
  static String brief(BigInteger size) {
    return size.bitLength() <= BRIEF_BITS
        ? size.toString()
        : "the size that 'code info' prints, " + (size.bitLength() - 1) + " bits";
  }
}

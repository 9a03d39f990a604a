package io.anyorder.multiset.internal.tagged;

import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.Optional;

/** A classical code over ordered words, which a tagging construction turns into a multiset code. */
interface SequenceCode {
  /** Marks a position whose symbol is not known. */
  int ERASED = -1;

  /** The size of the alphabet. */
  int q();

  /** The symbols in a codeword. */
  int length();

  /** The symbols in a message. */
  int dimension();

  /** The erasures plus twice the errors, or the insertions plus deletions, that it corrects. */
  int corrects();

  int[] encode(int[] message);

  Optional<int[]> decode(int[] word);

  default BigInteger size() {
    return BigInteger.valueOf(q()).pow(dimension());
  }

  /** A message as base-q digits, the most significant first. */
  default int[] digits(BigInteger message) {
    Require.message(message, size());
    int[] digits = new int[dimension()];
    BigInteger rest = message;
    for (int i = digits.length - 1; i >= 0; i--) {
      BigInteger[] parts = rest.divideAndRemainder(BigInteger.valueOf(q()));
      rest = parts[0];
      digits[i] = parts[1].intValue();
    }
    return digits;
  }

  /** The reverse of {@link #digits}. */
  default BigInteger number(int[] digits) {
    BigInteger number = BigInteger.ZERO;
    for (int digit : digits) {
      number = number.multiply(BigInteger.valueOf(q())).add(BigInteger.valueOf(digit));
    }
    return number;
  }
}

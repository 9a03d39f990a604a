package io.anyorder.multiset.internal.tagged;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The differential Varshamov-Tenengolts code, which corrects one insertion or deletion. With y_i =
 * x_i - x_(i+1) mod q, counted from 1, a codeword x has sum(i * y_i) = 0 mod qn.
 */
final class DifferentialVt implements SequenceCode {
  private final int q;
  private final int n;

  /** The positions of y that hold the message: all but the powers of q, and n. */
  private final int[] dataPositions;

  DifferentialVt(int q, int n) {
    this.q = q;
    this.n = n;
    dataPositions = IntStream.range(1, n).filter(i -> !isPower(i, q)).toArray();
    if (dataPositions.length == 0) {
      throw new IllegalArgumentException("runs: q=" + q + " needs an l of at least " + (n + 1));
    }
  }

  @Override
  public int q() {
    return q;
  }

  @Override
  public int length() {
    return n;
  }

  @Override
  public int dimension() {
    return dataPositions.length;
  }

  @Override
  public int corrects() {
    return 1;
  }

  @Override
  public int[] encode(int[] message) {
    int[] y = new int[n + 1];
    long sum = 0;
    for (int i = 0; i < message.length; i++) {
      y[dataPositions[i]] = message[i];
      sum += (long) dataPositions[i] * message[i];
    }
    int deficit = Math.floorMod(-sum, q * n);
    y[n] = deficit / n;
    for (int position = 1; position < n; position *= q) {
      y[position] = deficit % n / position % q;
    }
    int[] x = new int[n];
    int suffix = 0;
    for (int i = n; i >= 1; i--) {
      suffix = (suffix + y[i]) % q;
      x[i - 1] = suffix;
    }
    return x;
  }

  @Override
  public Optional<int[]> decode(int[] word) {
    return candidates(word).filter(this::hasZeroSyndrome).findFirst().flatMap(this::messageOf);
  }

  /** The words of length n that one insertion or deletion, or none, could have turned into this. */
  private Stream<int[]> candidates(int[] word) {
    if (word.length == n - 1) {
      // The symbols of a codeword add up to 0 mod q.
      int lost = Math.floorMod(-IntStream.of(word).sum(), q);
      return IntStream.range(0, n).mapToObj(at -> inserted(word, at, lost));
    }
    if (word.length == n + 1) {
      return IntStream.rangeClosed(0, n).mapToObj(at -> removed(word, at));
    }
    return word.length == n ? Stream.of(word) : Stream.empty();
  }

  private boolean hasZeroSyndrome(int[] x) {
    long sum = 0;
    for (int i = 1; i <= n; i++) {
      sum += (long) i * difference(x, i);
    }
    return sum % ((long) q * n) == 0;
  }

  /** Some words with a zero syndrome have check digits that the encoder never writes. */
  private Optional<int[]> messageOf(int[] x) {
    int[] message = IntStream.of(dataPositions).map(i -> difference(x, i)).toArray();
    return Arrays.equals(encode(message), x) ? Optional.of(message) : Optional.empty();
  }

  private int difference(int[] x, int i) {
    return Math.floorMod(x[i - 1] - (i < n ? x[i] : 0), q);
  }

  private static int[] inserted(int[] word, int at, int symbol) {
    int[] longer = Arrays.copyOf(word, word.length + 1);
    System.arraycopy(word, at, longer, at + 1, word.length - at);
    longer[at] = symbol;
    return longer;
  }

  private static int[] removed(int[] word, int at) {
    int[] shorter = Arrays.copyOf(word, word.length - 1);
    System.arraycopy(word, at + 1, shorter, at, shorter.length - at);
    return shorter;
  }

  private static boolean isPower(int number, int base) {
    return number == 1 || (number % base == 0 && isPower(number / base, base));
  }
}

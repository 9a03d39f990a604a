package io.anyorder.multiset;

import java.util.Locale;

/**
 * The paper's type [n, k, d; l] of a code.
 *
 * @param n the bits in a symbol: log2 of the size of the alphabet
 * @param k the bits in a message: log2 of the number of codewords
 * @param d a proven lower bound on the minimum distance
 * @param l the most symbols in a codeword
 */
public record CodeType(double n, double k, int d, int l) {
  /** Message bits for each bit sent, k / (n l); 0 for an alphabet of one symbol. */
  public double rate() {
    return n * l == 0 ? 0 : k / (n * l);
  }

  @Override
  public String toString() {
    return "[" + rounded(n) + ", " + rounded(k) + ", " + d + "; " + l + "]";
  }

  private static String rounded(double bits) {
    return String.format(Locale.ROOT, "%.2f", bits).replace(".00", "");
  }
}

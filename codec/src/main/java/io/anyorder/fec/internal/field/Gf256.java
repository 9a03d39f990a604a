package io.anyorder.fec.internal.field;

/** GF(256) with the polynomial 0x11D and generator 2. Elements are 0 to 255, and adding is XOR. */
public final class Gf256 {
  /** The number of nonzero elements, and so the modulus of logarithms. */
  public static final int ORDER = 255;

  private static final int POLYNOMIAL = 0x11D;

  /** Several periods long, so that a sum of a few logarithms needs no reduction. */
  private static final byte[] EXP = new byte[3 * ORDER];

  private static final byte[] LOG = new byte[256];

  static {
    int power = 1;
    for (int i = 0; i < EXP.length; i++) {
      EXP[i] = (byte) power;
      LOG[power] = (byte) (i % ORDER);
      power = power < 0x80 ? power << 1 : (power << 1) ^ POLYNOMIAL;
    }
  }

  private Gf256() {}

  public static int multiply(int a, int b) {
    return a == 0 || b == 0 ? 0 : exp(log(a) + log(b));
  }

  /** Throws {@link ArithmeticException} if the divisor is zero. */
  public static int divide(int dividend, int divisor) {
    if (divisor == 0) {
      throw new ArithmeticException("division by zero in GF(256)");
    }
    return dividend == 0 ? 0 : exp(log(dividend) + ORDER - log(divisor));
  }

  /** The generator to a power from 0 up to, but not including, 3 * {@link #ORDER}. */
  public static int exp(int power) {
    return EXP[power] & 0xFF;
  }

  /** Gives 0 for 0, so that a product taken as a sum of logarithms skips its zero factors. */
  public static int log(int element) {
    return LOG[element & 0xFF] & 0xFF;
  }
}

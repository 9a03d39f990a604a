package io.anyorder.fec.internal;

/** GF(256) from its definition, sharing no code or table with the real one. */
public final class SlowField {
  private SlowField() {}

  public static int multiply(int a, int b) {
    int product = 0;
    for (int bit = 7; bit >= 0; bit--) {
      product <<= 1;
      product ^= (product >> 8) * 0x11D;
      product ^= ((b >> bit) & 1) * a;
    }
    return product;
  }

  /** The value at x of a polynomial in each byte column, given its coefficients, highest first. */
  public static byte[] evaluate(byte[][] coefficients, int x) {
    byte[] value = new byte[coefficients[0].length];
    for (byte[] coefficient : coefficients) {
      for (int i = 0; i < value.length; i++) {
        value[i] = (byte) (multiply(value[i] & 0xFF, x) ^ coefficient[i]);
      }
    }
    return value;
  }
}

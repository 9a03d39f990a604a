package io.anyorder.fec.internal.field;

/** GF(2^16) with the polynomial 0x1100B, and the point of that field that each tag stands for. */
public final class Gf65536 {
  /** The number of elements other than zero, which is the modulus of logarithms. */
  public static final int ORDER = 65_535;

  private static final int POLYNOMIAL = 0x1100B;

  /** A Cantor basis: after 1, each is the even root b of b * b + b = the one before. */
  private static final int[] BASIS = {
    0x0001, 0x015E, 0x001A, 0x1CF2, 0x169A, 0xBBAC, 0xFDE2, 0x468A, 0x0712, 0x1B76, 0xAD6C, 0x4640,
    0xA79E, 0xF2B4, 0xF77A
  };

  /** An element that is no tag's point. */
  public static final int NO_POINT = BASIS[BASIS.length - 1];

  private static final char[] EXP = new char[ORDER + 1];
  private static final char[] LOG = new char[ORDER + 1];
  private static final char[] POINTS = points(BASIS);

  static {
    fillTables(EXP, LOG);
  }

  private Gf65536() {}

  /** The sum of the basis elements that the bits of the tag select, so XOR of tags adds points. */
  public static int point(int tag) {
    return POINTS[tag];
  }

  /** The least power of two, from 2 up, that is above the tag: the size of a transform over it. */
  public static int span(int tag) {
    return 2 * Integer.highestOneBit(tag | 1);
  }

  /** The logarithm to base 2. Gives 0 for 0, which drops a zero factor from a product. */
  public static int log(int element) {
    return LOG[element];
  }

  /** 2 to a power from 0 to twice {@link #ORDER}. */
  public static int exp(int log) {
    return EXP[(char) (log + (log >>> 16))];
  }

  /** The element times 2 to a power from 0 to {@link #ORDER}. */
  public static int multiplyByExp(int element, int log) {
    return element == 0 ? 0 : exp(LOG[element] + log);
  }

  public static int multiply(int a, int b) {
    return b == 0 ? 0 : multiplyByExp(a, LOG[b]);
  }

  /** Takes parameters, because static fields are slow to access during class initialisation. */
  private static void fillTables(char[] exps, char[] logs) {
    int power = 1;
    for (int log = 0; log < ORDER; log++) {
      exps[log] = (char) power;
      logs[power] = (char) log;
      power = (power << 1) ^ (-(power >> 15) & POLYNOMIAL);
    }
    exps[ORDER] = 1;
  }

  private static char[] points(int[] basis) {
    char[] points = new char[1 << (basis.length - 1)];
    for (int bit = 0, first = 1; first < points.length; bit++, first *= 2) {
      for (int low = 0; low < first; low++) {
        points[first + low] = (char) (points[low] ^ basis[bit]);
      }
    }
    return points;
  }
}

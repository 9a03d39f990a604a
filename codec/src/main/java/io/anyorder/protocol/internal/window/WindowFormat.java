package io.anyorder.protocol.internal.window;

/** The packets of the window code; see "Window code" in docs/wire-format.md. */
public final class WindowFormat {
  /** The most source packets that a repair packet covers. */
  public static final int MAX_WINDOW = 512;

  /** The size of the digest that follows each source packet's symbol. */
  public static final int DIGEST_SIZE = Long.BYTES;

  private static final long GOLDEN_GAMMA = 0x9E3779B97F4A7C15L;

  private WindowFormat() {}

  /** Mixes the flow and packet number into the hash, so that a misplaced symbol does not verify. */
  static long digest(long symbolHash, long flow, long number) {
    return symbolHash + mix(flow + (int) number * GOLDEN_GAMMA);
  }

  /** The nonzero coefficient, in a repair packet, of source packet {@code last - age}. */
  public static int factor(long last, int tag, int age) {
    long mixed = mix(((last & 0xFFFF_FFFFL) << 32 | (long) tag << 16 | age) + GOLDEN_GAMMA);
    return 1 + (int) (((mixed >>> 32) * 255) >>> 32);
  }

  /** The finaliser of SplitMix64. */
  private static long mix(long value) {
    long z = (value ^ value >>> 30) * 0xBF58476D1CE4E5B9L;
    z = (z ^ z >>> 27) * 0x94D049BB133111EBL;
    return z ^ z >>> 31;
  }
}

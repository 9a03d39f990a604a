package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.field.Gf65536;
import java.util.Arrays;

/**
 * Multiplication in GF(2^16) on bit planes. Multiplying by a constant is linear over GF(2), so each
 * plane of a product is a sum of planes of the input. With the 16 sums of each four planes
 * tabulated, that leaves four look-ups for a plane of the product.
 */
final class PlaneMatrices {
  static final int PLANES = 16;

  // For each value of a constant's byte, and each plane of a product.
  private static final int[] LOW = matrices(0, 0x30201000);
  private static final int[] HIGH = matrices(8, 0);

  private PlaneMatrices() {}

  /** The four of the 64 sums that make a plane of the product, as an index in each byte. */
  static int sums(int constant, int plane) {
    return LOW[(constant & 0xFF) * PLANES + plane] ^ HIGH[(constant >>> 8) * PLANES + plane];
  }

  private static int[] matrices(int shift, int groupStarts) {
    int[] matrices = new int[256 * PLANES];
    Arrays.fill(matrices, 0, PLANES, groupStarts);
    for (int bit = 0; bit < 8; bit++) {
      int first = PLANES << bit;
      for (int plane = 0; plane < PLANES; plane++) {
        int inputs = 0;
        for (int input = 0; input < PLANES; input++) {
          inputs |=
              ((Gf65536.exp(shift + bit + input) >> plane) & 1) << (input / 4 * 8 + input % 4);
        }
        for (int i = plane; i < first; i += PLANES) {
          matrices[first + i] = matrices[i] ^ inputs;
        }
      }
    }
    return matrices;
  }
}

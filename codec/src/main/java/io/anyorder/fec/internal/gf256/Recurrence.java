package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.field.Gf256;
import java.util.Arrays;

/**
 * The shortest linear recurrence that several sequences over GF(256) all obey, found by running
 * Berlekamp-Massey on them together.
 */
final class Recurrence {

  /** A sequence has fewer syndromes than a block has shards. */
  private static final int MAX_TERMS = ReedSolomon.MAX_SHARDS + 1;

  /** The connection polynomial, constant term first. It is zero above {@link #order}. */
  private final byte[] connection = new byte[MAX_TERMS];

  private int order;

  // For each sequence, the state just before that sequence last raised the order.
  private final ScratchRows savedConnections = new ScratchRows(MAX_TERMS);
  private final int[] savedOrders = new int[MAX_TERMS];
  private final int[] savedSteps = new int[MAX_TERMS];
  private final int[] savedDiscrepancies = new int[MAX_TERMS];
  private byte[] spare = new byte[MAX_TERMS];

  /** Returns the order of the recurrence for {@code count} sequences of {@code length} terms. */
  int solve(byte[][] sequences, int count, int length) {
    Arrays.fill(connection, (byte) 0);
    connection[0] = 1;
    order = 0;
    byte[][] saved = savedConnections.atLeast(count);
    for (int s = 0; s < count; s++) {
      saved[s][0] = 0;
      savedOrders[s] = 0;
      savedSteps[s] = 0;
      savedDiscrepancies[s] = 1;
    }
    for (int step = 1; step <= length; step++) {
      for (int s = 0; s < count && step > order; s++) {
        int discrepancy = discrepancy(sequences[s], step);
        if (discrepancy != 0) {
          correct(saved, s, step, discrepancy);
        }
      }
    }
    return order;
  }

  /** Whether x is a root of the characteristic polynomial, which is the connection reversed. */
  boolean hasRoot(int x) {
    int value = 0;
    for (int j = 0; j <= order; j++) {
      value = Gf256.multiply(value, x) ^ (connection[j] & 0xFF);
    }
    return value == 0;
  }

  private int discrepancy(byte[] sequence, int step) {
    int sum = 0;
    for (int j = 0; j <= order; j++) {
      sum ^= Gf256.multiply(connection[j] & 0xFF, sequence[step - 1 - j] & 0xFF);
    }
    return sum;
  }

  private void correct(byte[][] saved, int s, int step, int discrepancy) {
    byte[] before = spare;
    System.arraycopy(connection, 0, before, 0, order + 1);
    int shift = step - savedSteps[s];
    int scale = Gf256.divide(discrepancy, savedDiscrepancies[s]);
    for (int j = 0; j <= savedOrders[s]; j++) {
      connection[shift + j] ^= (byte) Gf256.multiply(scale, saved[s][j] & 0xFF);
    }
    int neededOrder = savedOrders[s] + shift;
    if (neededOrder > order) {
      spare = saved[s];
      saved[s] = before;
      savedOrders[s] = order;
      savedSteps[s] = step;
      savedDiscrepancies[s] = discrepancy;
      order = neededOrder;
    }
  }
}

package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.field.Gf65536;
import java.util.Arrays;

/** Finds the errors in one column of a long block, by Berlekamp-Massey on its syndromes. */
final class ColumnDecoder {
  private static final int MAX_TERMS = LongReedSolomon.MAX_SHARDS + 1;

  private final PointProducts products = new PointProducts();
  private final char[] syndromes = new char[MAX_TERMS];
  private final char[] connection = new char[MAX_TERMS];
  private char[] saved = new char[MAX_TERMS];
  private char[] spare = new char[MAX_TERMS];

  /**
   * Clears the flag of each tag whose value is wrong, and returns how many there are. After a
   * refusal, which is -1, the flags are undefined.
   *
   * @param values one for each of the tags, in their order
   * @param checks the number of tags beyond k
   */
  int decode(TagSet tags, char[] values, int checks, boolean[] good) {
    products.compute(tags, tags);
    Arrays.fill(syndromes, 0, checks, (char) 0);
    for (int i = 0; i < tags.size(); i++) {
      addSyndromes(tags.get(i), values[i], checks);
    }
    int errors = shortestRecurrence(checks);
    if (2 * errors > checks) {
      return -1;
    }
    int found = 0;
    for (int i = 0; i < tags.size(); i++) {
      if (isRoot(tags.get(i), errors)) {
        good[tags.get(i)] = false;
        found++;
      }
    }
    return found == errors ? errors : -1;
  }

  /** Moving all points by one constant gives the same code, and gives each point a logarithm. */
  private static int pointLog(int tag) {
    return Gf65536.log(Gf65536.point(tag) ^ Gf65536.NO_POINT);
  }

  private void addSyndromes(int tag, int value, int checks) {
    if (value == 0) {
      return;
    }
    int step = pointLog(tag);
    int log = Gf65536.log(value) + products.inverseLog(tag);
    for (int i = 0; i < checks; i++) {
      syndromes[i] ^= (char) Gf65536.exp(log);
      log = (log & 0xFFFF) + (log >>> 16) + step;
    }
  }

  private int shortestRecurrence(int checks) {
    Arrays.fill(connection, 0, checks + 1, (char) 0);
    connection[0] = 1;
    saved[0] = 1;
    int order = 0;
    int savedOrder = 0;
    int savedStep = -1;
    int savedDiscrepancy = 1;
    for (int step = 0; step < checks; step++) {
      int discrepancy = discrepancy(step, order);
      if (discrepancy == 0) {
        continue;
      }
      System.arraycopy(connection, 0, spare, 0, order + 1);
      int ratio = Gf65536.multiplyByExp(discrepancy, Gf65536.ORDER - Gf65536.log(savedDiscrepancy));
      addSaved(step - savedStep, savedOrder, ratio);
      if (2 * order <= step) {
        char[] before = spare;
        spare = saved;
        saved = before;
        savedOrder = order;
        savedStep = step;
        savedDiscrepancy = discrepancy;
        order = step + 1 - order;
      }
    }
    return order;
  }

  private int discrepancy(int step, int order) {
    int sum = 0;
    for (int j = 0; j <= order; j++) {
      sum ^= Gf65536.multiply(connection[j], syndromes[step - j]);
    }
    return sum;
  }

  private void addSaved(int shift, int savedOrder, int ratio) {
    for (int j = 0; j <= savedOrder; j++) {
      connection[shift + j] ^= (char) Gf65536.multiply(saved[j], ratio);
    }
  }

  /** Sums term by term, since each step of Horner's rule would wait for two look-ups. */
  private boolean isRoot(int tag, int order) {
    int step = pointLog(tag);
    int log = 0;
    int sum = 0;
    for (int j = order; j >= 0; j--) {
      sum ^= Gf65536.multiplyByExp(connection[j], log);
      log += step;
      log = (log & 0xFFFF) + (log >>> 16);
    }
    return sum == 0;
  }
}

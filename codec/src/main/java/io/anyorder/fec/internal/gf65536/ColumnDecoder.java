package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.field.Gf65536;
import java.util.Arrays;

/**
 * Finds the errors in one column of a long block, by Berlekamp-Massey on its syndromes.
 *
 * <p>The points of a group, the tags that differ only in their low byte, all solve one equation
 * x^256 = x + c. So no power above the 255th is computed for each tag, and only the recurrence
 * takes quadratic time.
 */
final class ColumnDecoder {
  private static final int MAX_TERMS = LongReedSolomon.MAX_SHARDS + 1;

  private static final int GROUP = 256;

  private final PointProducts products = new PointProducts();
  private final char[] syndromes = new char[MAX_TERMS];
  private final char[] connection = new char[MAX_TERMS];
  private char[] saved = new char[MAX_TERMS];
  private char[] spare = new char[MAX_TERMS];
  private final char[] terms = new char[MAX_TERMS];

  /**
   * Clears the flag of each tag whose value is wrong, and returns how many there are. Returns -1 on
   * failure, and the flags are then undefined.
   *
   * @param values one for each of the tags, in their order
   * @param checks the number of tags beyond k
   */
  int decode(TagSet tags, char[] values, int checks, boolean[] good) {
    products.compute(tags, tags);
    Arrays.fill(syndromes, 0, checks, (char) 0);
    for (int from = 0; from < tags.size(); from = endOfGroup(tags, from)) {
      addSyndromes(tags, values, from, checks);
    }
    int errors = shortestRecurrence(checks);
    if (2 * errors > checks) {
      return -1;
    }
    int found = 0;
    for (int i = 0; i < tags.size(); i++) {
      if (i == 0 || tags.get(i) / GROUP != tags.get(i - 1) / GROUP) {
        reduceLocator(errors, groupConstant(tags.get(i)));
      }
      if (isRoot(tags.get(i), Math.min(errors, GROUP - 1))) {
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

  private static int endOfGroup(TagSet tags, int from) {
    return tags.split(from, tags.size(), (tags.get(from) / GROUP + 1) * GROUP);
  }

  private static int groupConstant(int tag) {
    int log = pointLog(tag);
    return Gf65536.exp(log * GROUP % Gf65536.ORDER) ^ Gf65536.exp(log);
  }

  private void addSyndromes(TagSet tags, char[] values, int from, int checks) {
    int direct = Math.min(checks, GROUP);
    Arrays.fill(terms, 0, direct, (char) 0);
    for (int i = endOfGroup(tags, from) - 1; i >= from; i--) {
      addPowers(tags.get(i), values[i], direct);
    }
    int constant = groupConstant(tags.get(from));
    for (int i = 0; i < checks; i++) {
      if (i >= GROUP) {
        terms[i] = (char) (terms[i - GROUP + 1] ^ Gf65536.multiply(terms[i - GROUP], constant));
      }
      syndromes[i] ^= terms[i];
    }
  }

  /** Leaves in {@link #terms}, lowest first, a polynomial with the locator's values on a group. */
  private void reduceLocator(int order, int constant) {
    for (int power = 0; power <= order; power++) {
      terms[power] = connection[order - power];
    }
    for (int power = order; power >= GROUP; power--) {
      terms[power - GROUP + 1] ^= terms[power];
      terms[power - GROUP] ^= (char) Gf65536.multiply(terms[power], constant);
    }
  }

  private void addPowers(int tag, int value, int count) {
    if (value == 0) {
      return;
    }
    int step = pointLog(tag);
    int log = Gf65536.log(value) + products.inverseLog(tag);
    for (int i = 0; i < count; i++) {
      terms[i] ^= (char) Gf65536.exp(log);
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
    int log = Gf65536.log(ratio);
    for (int j = 0; j <= savedOrder; j++) {
      connection[shift + j] ^= (char) Gf65536.multiplyByExp(saved[j], log);
    }
  }

  /** Sums term by term, since each step of Horner's rule would wait for two look-ups. */
  private boolean isRoot(int tag, int order) {
    int step = pointLog(tag);
    int log = 0;
    int sum = 0;
    for (int power = 0; power <= order; power++) {
      sum ^= Gf65536.multiplyByExp(terms[power], log);
      log += step;
      log = (log & 0xFFFF) + (log >>> 16);
    }
    return sum == 0;
  }
}

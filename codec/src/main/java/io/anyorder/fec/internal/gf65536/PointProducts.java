package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.field.Gf65536;
import java.util.Arrays;

/**
 * For a tag, the product of the differences between its point and the other points of a set. These
 * are the weights of Lagrange's formula.
 *
 * <p>A difference depends only on the XOR of two tags, so the logarithms of all the products are
 * one convolution, which the Walsh-Hadamard transform does in n log n steps.
 */
final class PointProducts {
  private long[] logs = new long[0];
  private long[] spectrum = new long[0];

  /** Prepares {@link #log} for the tags of {@code set} and of {@code others}. */
  void compute(TagSet set, TagSet others) {
    int span = Gf65536.span(Math.max(set.last(), others.last()));
    if (logs.length < span) {
      logs = new long[span];
    }
    int directCost = set.size() * (set.size() + others.size());
    if (directCost <= span * Integer.numberOfTrailingZeros(span)) {
      sumDirectly(set, set);
      sumDirectly(set, others);
    } else {
      convolve(set, span);
    }
  }

  int log(int tag) {
    return (int) logs[tag];
  }

  int inverseLog(int tag) {
    return Gf65536.ORDER - log(tag);
  }

  private void sumDirectly(TagSet set, TagSet tags) {
    for (int i = 0; i < tags.size(); i++) {
      int sum = 0;
      for (int j = 0; j < set.size(); j++) {
        sum += Gf65536.log(Gf65536.point(tags.get(i) ^ set.get(j)));
      }
      logs[tags.get(i)] = sum % Gf65536.ORDER;
    }
  }

  /** No value exceeds 2^58, so the arithmetic is exact and is reduced once. */
  private void convolve(TagSet set, int span) {
    if (spectrum.length != span) {
      spectrum = new long[span];
      Arrays.setAll(spectrum, tag -> Gf65536.log(Gf65536.point(tag)));
      hadamard(spectrum, span);
    }
    Arrays.fill(logs, 0, span, 0);
    for (int i = 0; i < set.size(); i++) {
      logs[set.get(i)] = 1;
    }
    hadamard(logs, span);
    for (int i = 0; i < span; i++) {
      logs[i] *= spectrum[i];
    }
    hadamard(logs, span);
    int bits = Integer.numberOfTrailingZeros(span);
    for (int tag = 0; tag < span; tag++) {
      logs[tag] = (logs[tag] >> bits) % Gf65536.ORDER;
    }
  }

  private static void hadamard(long[] values, int span) {
    // Two layers at a time, and a last one alone if their number is odd.
    int half = 1;
    for (; 4 * half <= span; half *= 4) {
      for (int group = 0; group < span / 4; group++) {
        int i = group + 3 * (group & -half);
        long a = values[i] + values[i + half];
        long b = values[i] - values[i + half];
        long c = values[i + 2 * half] + values[i + 3 * half];
        long d = values[i + 2 * half] - values[i + 3 * half];
        values[i] = a + c;
        values[i + half] = b + d;
        values[i + 2 * half] = a - c;
        values[i + 3 * half] = b - d;
      }
    }
    for (int i = 0; i < span - half; i++) {
      long a = values[i];
      values[i] = a + values[i + half];
      values[i + half] = a - values[i + half];
    }
  }
}

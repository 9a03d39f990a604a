package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.LongKernel;
import java.util.Arrays;
import java.util.function.LongFunction;

/**
 * Computes the shards at some tags, the targets, from those at k others, the sources.
 *
 * <p>By Lagrange's formula, f(t) = P(t) times the sum of f(s) / (P(s) (t - s)), where P is the
 * product of the differences from the sources. The sums come from the FFT, or term by term when
 * there are few terms. Shards go through in strips, so the scratch space is at most 8 MiB. A source
 * that has ended adds nothing to the later strips, and costs nothing there.
 */
final class LongInterpolator {
  private final TagSet sources;
  private final TagSet targets;
  private final LongFunction<LongKernel> kernels;
  private final PointProducts products = new PointProducts();
  private final byte[] scratch = new byte[LongKernel.MAX_BYTES];

  /** The sources that reach into the current strip. */
  private final TagSet active = new TagSet();

  /** The two sets are read again on each call, and must then be disjoint and not empty. */
  LongInterpolator(TagSet sources, TagSet targets, LongFunction<LongKernel> kernels) {
    this.sources = sources;
    this.targets = targets;
    this.kernels = kernels;
  }

  /** Overwrites the first {@code paddedLength} bytes of each target. */
  void write(byte[][] shards, int paddedLength) {
    run(shards, paddedLength, false);
  }

  /** Whether every target already holds what {@link #write} would put there. */
  boolean agrees(byte[][] shards, int paddedLength) {
    return run(shards, paddedLength, true);
  }

  private boolean run(byte[][] shards, int paddedLength, boolean compare) {
    int k = sources.size();
    int span = Gf65536.span(Math.max(sources.last(), targets.last()));
    products.compute(sources, targets);
    LongKernel rows = kernels.apply((long) k * paddedLength);
    AdditiveFft fft = new AdditiveFft(rows, active, targets);
    rows.reserve(hasFewTerms(k, span) ? k + 1 : span);
    int shortest = selectActive(sources, shards, 0);
    for (int offset = 0; offset < paddedLength; offset += rows.rowBytes()) {
      int width = Math.min(rows.rowBytes(), paddedLength - offset);
      shortest = offset < shortest ? shortest : selectActive(active, shards, offset);
      boolean direct = hasFewTerms(active.size(), span);
      loadActive(rows, shards, offset, width, direct);
      if (!direct) {
        fft.cauchySums(span);
      }
      for (int i = 0; i < targets.size(); i++) {
        int tag = targets.get(i);
        int row = direct ? sumDirectly(rows, tag) : tag;
        int weight = Gf65536.exp(products.log(tag));
        if (compare) {
          rows.store(row, scratch, 0, width, weight);
          if (!Arrays.equals(scratch, 0, width, shards[tag], offset, offset + width)) {
            return false;
          }
        } else {
          rows.store(row, shards[tag], offset, width, weight);
        }
      }
    }
    return true;
  }

  /** A transform takes span * log(span) / 2 butterflies. Direct sums get two thirds of that. */
  private boolean hasFewTerms(int sourceCount, int span) {
    return sourceCount * targets.size() <= span * Integer.numberOfTrailingZeros(span) / 3;
  }

  /** Selects the sources that extend past {@code offset}, and returns the shortest length. */
  private int selectActive(TagSet from, byte[][] shards, int offset) {
    active.filter(from, tag -> shards[tag].length > offset);
    int shortest = Integer.MAX_VALUE;
    for (int i = 0; i < active.size(); i++) {
      shortest = Math.min(shortest, shards[active.get(i)].length);
    }
    return shortest;
  }

  private void loadActive(LongKernel rows, byte[][] shards, int offset, int width, boolean packed) {
    for (int i = 0; i < active.size(); i++) {
      int tag = active.get(i);
      int row = packed ? i : tag;
      int weight = Gf65536.exp(products.inverseLog(tag));
      if (shards[tag].length >= offset + width) {
        rows.load(row, shards[tag], offset, width, weight);
      } else {
        rows.load(row, Shards.copyStrip(shards[tag], offset, width, scratch), 0, width, weight);
      }
    }
  }

  /** Returns the row that holds the sum, which is the one after the packed sources. */
  private int sumDirectly(LongKernel rows, int target) {
    int sum = active.size();
    rows.clear(sum, 1);
    for (int i = 0; i < active.size(); i++) {
      int difference = Gf65536.point(target ^ active.get(i));
      rows.addProduct(sum, i, 1, Gf65536.exp(Gf65536.ORDER - Gf65536.log(difference)));
    }
    return sum;
  }
}

package io.anyorder.fec.internal;

import java.util.Arrays;

/**
 * Works out the shards at some tags, the targets, from those at k others, the sources.
 *
 * <p>By Lagrange's formula, f(t) = P(t) times the sum of f(s) / (P(s) (t - s)), where P is the
 * product of the differences from the sources. The sums come from the FFT, or term by term when
 * there are few terms. Shards go through in strips, so the scratch space is at most 4 MiB.
 */
final class LongInterpolator {
  private final TagSet sources;
  private final TagSet targets;
  private final LongKernels kernels;
  private final PointProducts products = new PointProducts();
  private final byte[] expected = new byte[LongKernel.BYTES];

  /** Each call reads the two sets afresh. They must be disjoint and not empty by then. */
  LongInterpolator(TagSet sources, TagSet targets, LongKernels kernels) {
    this.sources = sources;
    this.targets = targets;
    this.kernels = kernels;
  }

  /** Overwrites the first {@code room} bytes of each target. */
  void write(byte[][] shards, int room) {
    run(shards, room, false);
  }

  /** Whether every target already holds what {@link #write} would put there. */
  boolean agrees(byte[][] shards, int room) {
    return run(shards, room, true);
  }

  private boolean run(byte[][] shards, int room, boolean compare) {
    int k = sources.size();
    int span = PointProducts.span(Math.max(sources.last(), targets.last()));
    boolean direct = k * targets.size() <= span * Integer.numberOfTrailingZeros(span) / 3;
    products.compute(sources, targets);
    LongKernel rows = kernels.forWork((long) k * room);
    AdditiveFft fft = new AdditiveFft(rows, sources, targets);
    rows.reserve(direct ? k + 1 : span);
    for (int offset = 0; offset < room; offset += LongKernel.BYTES) {
      int width = Math.min(LongKernel.BYTES, room - offset);
      loadSources(rows, shards, offset, width, direct);
      if (!direct) {
        fft.cauchySums(span);
      }
      for (int i = 0; i < targets.size(); i++) {
        int tag = targets.get(i);
        int row = direct ? sumDirectly(rows, tag) : tag;
        int weight = Gf65536.exp(products.log(tag));
        if (compare) {
          rows.store(row, expected, 0, width, weight);
          if (!Arrays.equals(expected, 0, width, shards[tag], offset, offset + width)) {
            return false;
          }
        } else {
          rows.store(row, shards[tag], offset, width, weight);
        }
      }
    }
    return true;
  }

  private void loadSources(
      LongKernel rows, byte[][] shards, int offset, int width, boolean packed) {
    for (int i = 0; i < sources.size(); i++) {
      int tag = sources.get(i);
      int row = packed ? i : tag;
      rows.load(row, shards[tag], offset, width, Gf65536.exp(products.inverseLog(tag)));
    }
  }

  /** Returns the row that holds the sum, which is the one after the packed sources. */
  private int sumDirectly(LongKernel rows, int target) {
    int sum = sources.size();
    rows.clear(sum, 1);
    for (int i = 0; i < sources.size(); i++) {
      int difference = Gf65536.point(target ^ sources.get(i));
      rows.addProduct(sum, i, 1, Gf65536.exp(Gf65536.ORDER - Gf65536.log(difference)));
    }
    return sum;
  }
}

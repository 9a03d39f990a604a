package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.LongKernel;
import java.util.Arrays;
import java.util.function.LongFunction;

/**
 * Works out the shards at some tags, the targets, from those at k others, the sources.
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
  private final TagSet live = new TagSet();

  /** Each call reads the two sets afresh. They must be disjoint and not empty by then. */
  LongInterpolator(TagSet sources, TagSet targets, LongFunction<LongKernel> kernels) {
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
    int span = Gf65536.span(Math.max(sources.last(), targets.last()));
    products.compute(sources, targets);
    LongKernel rows = kernels.apply((long) k * room);
    AdditiveFft fft = new AdditiveFft(rows, live, targets);
    rows.reserve(hasFewTerms(k, span) ? k + 1 : span);
    int shortest = keepLive(sources, shards, 0);
    for (int offset = 0; offset < room; offset += rows.rowBytes()) {
      int width = Math.min(rows.rowBytes(), room - offset);
      shortest = offset < shortest ? shortest : keepLive(live, shards, offset);
      boolean direct = hasFewTerms(live.size(), span);
      loadLive(rows, shards, offset, width, direct);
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

  /** Returns the length of the shortest that it kept. */
  private int keepLive(TagSet from, byte[][] shards, int offset) {
    live.filter(from, tag -> shards[tag].length > offset);
    int shortest = Integer.MAX_VALUE;
    for (int i = 0; i < live.size(); i++) {
      shortest = Math.min(shortest, shards[live.get(i)].length);
    }
    return shortest;
  }

  private void loadLive(LongKernel rows, byte[][] shards, int offset, int width, boolean packed) {
    for (int i = 0; i < live.size(); i++) {
      int tag = live.get(i);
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
    int sum = live.size();
    rows.clear(sum, 1);
    for (int i = 0; i < live.size(); i++) {
      int difference = Gf65536.point(target ^ live.get(i));
      rows.addProduct(sum, i, 1, Gf65536.exp(Gf65536.ORDER - Gf65536.log(difference)));
    }
    return sum;
  }
}

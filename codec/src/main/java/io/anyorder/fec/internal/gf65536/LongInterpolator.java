package io.anyorder.fec.internal.gf65536;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.LongKernel;
import io.anyorder.fec.internal.kernel.RowProgram;
import io.anyorder.fec.internal.kernel.RowProgram.Operation;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Computes the shards at some tags, the targets, from those at k others, the sources.
 *
 * <p>By Lagrange's formula, f(t) = P(t) times the sum of f(s) / (P(s) (t - s)), where P is the
 * product of the differences from the sources. The sums come from the FFT, or term by term when
 * there are few terms. Shards go through in strips, which bounds the scratch space. A source that
 * has ended adds nothing to the later strips, and costs nothing there.
 */
final class LongInterpolator {
  private final TagSet sources;
  private final TagSet targets;
  private final LongKernel kernel;
  private final PointProducts products = new PointProducts();
  private final RowProgram program = new RowProgram();
  private final byte[] scratch = new byte[BlockCode.MAX_LENGTH];

  /** The sources that the program reads. */
  private final TagSet active = new TagSet();

  /** Whether the rows are the active sources and then the targets. Otherwise a row is a tag. */
  private boolean isDirect;

  private @Nullable AdditiveFft fft;

  /** The two sets are read again on each call, and must then be disjoint and not empty. */
  LongInterpolator(TagSet sources, TagSet targets, LongKernel kernel) {
    this.sources = sources;
    this.targets = targets;
    this.kernel = kernel;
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
    products.compute(sources, targets);
    int replanAt = 0;
    for (int offset = 0, width = 0; offset < paddedLength; offset += width) {
      if (offset >= replanAt) {
        replanAt = selectActive(shards, offset, paddedLength);
        width = kernel.prepare(program, plan(), replanAt - offset);
      }
      int count = Math.min(width, paddedLength - offset);
      for (int i = 0; i < active.size(); i++) {
        byte[] shard = shards[active.get(i)];
        kernel.put(
            isDirect ? i : active.get(i),
            shard,
            offset,
            Math.max(0, Math.min(count, shard.length - offset)));
      }
      kernel.run();
      for (int i = 0; i < targets.size(); i++) {
        byte[] shard = shards[targets.get(i)];
        kernel.get(rowOfTarget(i), compare ? scratch : shard, offset, count);
        if (compare
            && !Arrays.equals(scratch, offset, offset + count, shard, offset, offset + count)) {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * Selects the sources that extend past {@code offset}. Returns the offset by which half of them
   * have ended, from where a new program pays.
   */
  private int selectActive(byte[][] shards, int offset, int paddedLength) {
    active.filter(sources, tag -> shards[tag].length > offset);
    int[] endingAt = new int[paddedLength / 64 + 1];
    for (int i = 0; i < active.size(); i++) {
      endingAt[Math.min(paddedLength, shards[active.get(i)].length) / 64]++;
    }
    int end = offset;
    for (int ended = 0;
        end < paddedLength && 2 * ended <= active.size();
        ended += endingAt[end / 64]) {
      end += 64;
    }
    return end;
  }

  /** Writes the program for the active sources, and returns how many rows it needs. */
  private int plan() {
    int span = Gf65536.span(Math.max(sources.last(), targets.last()));
    // A transform takes span * log(span) / 2 butterflies. Direct sums get two thirds of that.
    isDirect = active.size() * targets.size() <= span * Integer.numberOfTrailingZeros(span) / 3;
    program.clear();
    fft = new AdditiveFft(program, active, targets, products);
    if (isDirect) {
      planDirectSums();
      return active.size() + targets.size();
    }
    return fft.cauchySums(span);
  }

  private void planDirectSums() {
    program.add(Operation.CLEAR, active.size(), 0, targets.size(), 0);
    for (int i = 0; i < active.size(); i++) {
      program.add(Operation.LOAD, i, i, 1, Gf65536.exp(products.inverseLog(active.get(i))));
      for (int t = 0; t < targets.size(); t++) {
        int difference = Gf65536.point(targets.get(t) ^ active.get(i));
        program.add(
            Operation.ADD_PRODUCT,
            rowOfTarget(t),
            i,
            1,
            Gf65536.exp(Gf65536.ORDER - Gf65536.log(difference)));
      }
    }
    for (int t = 0; t < targets.size(); t++) {
      program.add(Operation.STORE, rowOfTarget(t), 0, 1, Gf65536.exp(products.log(targets.get(t))));
    }
  }

  private int rowOfTarget(int index) {
    return isDirect ? active.size() + index : requireNonNull(fft).rowOfTarget(targets.get(index));
  }
}

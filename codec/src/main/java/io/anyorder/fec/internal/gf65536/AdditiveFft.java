package io.anyorder.fec.internal.gf65536;

import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.RowProgram;
import io.anyorder.fec.internal.kernel.RowProgram.Operation;

/**
 * The additive FFT of Lin, Al-Naffouri, Han and Chung, on rows that are numbered by tag.
 *
 * <p>With a Cantor basis the subspace polynomials need no scaling, each has the derivative 1, and
 * the factor of a butterfly is itself the point of a tag. The transforms go depth first, which
 * keeps most of their work in the cache, and skip the ranges that hold no tag of interest.
 */
final class AdditiveFft {
  private final RowProgram program;
  private final PointProducts weights;
  private final TagSet sources;
  private final TagSet targets;

  AdditiveFft(RowProgram program, TagSet sources, TagSet targets, PointProducts weights) {
    this.program = program;
    this.weights = weights;
    this.sources = sources;
    this.targets = targets;
  }

  /**
   * Adds the steps that set each target row t to the sum of row s / (point t - point s) over the
   * sources s, with the weights of both. That is the derivative at t of the polynomial that has the
   * sources' values and is zero at the other tags below {@code span}. All other rows become
   * undefined.
   */
  void cauchySums(int span) {
    int half = span / 2;
    int count = sources.size();
    int lower = sources.split(0, count, half);
    interpolate(0, half, 0, lower);
    interpolate(half, half, lower, count);
    if (targets.get(0) < half && targets.last() >= half) {
      program.add(Operation.ADD, half, 0, half, 0);
      addDerivative(0, span);
      evaluate(0, span, 0, targets.size());
      return;
    }
    // Only one half is wanted, and there the other half's sum is simply its own polynomial.
    int start = targets.get(0) & half;
    if (start == 0 ? lower > 0 : lower < count) {
      addDerivative(start, half);
    }
    program.add(Operation.ADD, start, start ^ half, half, 0);
    evaluate(start, half, 0, targets.size());
  }

  /** Values to coefficients. The range holds the sources with the indexes {@code from..to}. */
  private void interpolate(int start, int size, int from, int to) {
    if (from == to) {
      program.add(Operation.CLEAR, start, start, size, 0);
    } else if (size == 1) {
      program.add(Operation.LOAD, start, start, 1, Gf65536.exp(weights.inverseLog(start)));
    } else {
      int half = size / 2;
      int middle = to - from == size ? from + half : sources.split(from, to, start + half);
      interpolate(start, half, from, middle);
      interpolate(start + half, half, middle, to);
      program.add(Operation.INVERSE_BUTTERFLIES, start, start + half, half, factor(start, half));
    }
  }

  /** Coefficients to values. The range holds the targets with the indexes {@code from..to}. */
  private void evaluate(int start, int size, int from, int to) {
    if (from == to) {
      return;
    } else if (size == 1) {
      program.add(Operation.STORE, start, start, 1, Gf65536.exp(weights.log(start)));
      return;
    }
    int half = size / 2;
    int middle = targets.split(from, to, start + half);
    Operation operation = middle < to ? Operation.BUTTERFLIES : Operation.ADD_PRODUCT;
    program.add(operation, start, start + half, half, factor(start, half));
    evaluate(start, half, from, middle);
    evaluate(start + half, half, middle, to);
  }

  /** The polynomial itself is zero at every target, so it need not be taken out again. */
  private void addDerivative(int start, int size) {
    for (int i = 1; i < size; i++) {
      int width = Integer.lowestOneBit(i);
      program.add(Operation.ADD, start + i - width, start + i, width, 0);
    }
  }

  private static int factor(int start, int half) {
    return Gf65536.point(start >> Integer.numberOfTrailingZeros(half));
  }
}

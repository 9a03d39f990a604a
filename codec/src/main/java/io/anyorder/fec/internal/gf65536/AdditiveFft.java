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
  private int targetShift;

  AdditiveFft(RowProgram program, TagSet sources, TagSet targets, PointProducts weights) {
    this.program = program;
    this.weights = weights;
    this.sources = sources;
    this.targets = targets;
  }

  /**
   * Adds the steps that set the row of each target t to the sum of row s / (point t - point s) over
   * the sources s, with the weights of both. That is the derivative at t of the polynomial that has
   * the sources' values and is zero at the other tags below {@code span}. All other rows become
   * undefined.
   *
   * @return how many rows the steps use
   */
  int cauchySums(int span) {
    int half = span / 2;
    int count = sources.size();
    int lower = sources.split(0, count, half);
    interpolate(0, half, 0, lower);
    if (lower == count && targets.get(0) >= half) {
      // In the upper half, the lower half's sum is simply its own polynomial.
      targetShift = half;
      evaluate(half, half, 0, targets.size());
      return half;
    } else if (targets.last() < half) {
      int used = lower == count ? 1 : Math.min(half, Gf65536.span(sources.last() - half));
      interpolate(half, used, lower, count);
      addDerivative(0, half);
      addExtended(0, half, half, used, 1);
      evaluate(0, half, 0, targets.size());
      return half + used;
    }
    interpolate(half, half, lower, count);
    if (targets.get(0) < half) {
      program.add(Operation.ADD, half, 0, half, 0);
      addDerivative(0, span);
      evaluate(0, span, 0, targets.size());
    } else {
      addDerivative(half, half);
      program.add(Operation.ADD, half, 0, half, 0);
      evaluate(half, half, 0, targets.size());
    }
    return span;
  }

  int rowOfTarget(int tag) {
    return tag - targetShift;
  }

  /**
   * Adds, times a constant, the coefficients of {@code size} rows from {@code start}, of which only
   * the first {@code used} held sources and were interpolated. The rest would be multiples of
   * those.
   */
  private void addExtended(int to, int size, int start, int used, int constant) {
    int half = size / 2;
    if (size == used) {
      program.add(Operation.ADD_PRODUCT, to, start, size, constant);
    } else {
      addExtended(to, half, start, used, Gf65536.multiply(constant, factor(start, half) ^ 1));
      addExtended(to + half, half, start, used, constant);
    }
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
      program.add(Operation.STORE, rowOfTarget(start), 0, 1, Gf65536.exp(weights.log(start)));
      return;
    }
    int half = size / 2;
    int middle = targets.split(from, to, start + half);
    Operation operation = middle < to ? Operation.BUTTERFLIES : Operation.ADD_PRODUCT;
    program.add(
        operation, rowOfTarget(start), rowOfTarget(start + half), half, factor(start, half));
    evaluate(start, half, from, middle);
    evaluate(start + half, half, middle, to);
  }

  /** The polynomial itself is zero at every target, so it need not be taken out again. */
  private void addDerivative(int start, int size) {
    program.add(Operation.ADD_DERIVATIVE, start, start, size, 0);
  }

  private static int factor(int start, int half) {
    return Gf65536.point(start >> Integer.numberOfTrailingZeros(half));
  }
}

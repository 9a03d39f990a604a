package io.anyorder.fec.internal.kernel;

import java.util.Arrays;

/**
 * Steps of arithmetic on rows. A transform is listed here once, and then runs on each strip of a
 * block in one call. A step does its operation for {@code count} pairs of rows x and y, which begin
 * at the rows {@code to} and {@code from}.
 */
public final class RowProgram {
  /** What a step does. */
  public enum Operation {
    /** x = 0. */
    CLEAR,
    /** x *= constant, for a row that was just put. It takes the kernel's own layout. */
    LOAD,
    /** x *= constant, after which the row can only be read out. */
    STORE,
    /** x += y. */
    ADD,
    /** x += constant * y. */
    ADD_PRODUCT,
    /** x += constant * y, and then y += x. */
    BUTTERFLIES,
    /** y += x, and then x += constant * y. */
    INVERSE_BUTTERFLIES,
    /**
     * The i-th x += the j-th x as it was, for each j below the count that is i with one more bit.
     */
    ADD_DERIVATIVE
  }

  static final int INTS_PER_STEP = 5;

  private int[] ints = new int[64 * INTS_PER_STEP];
  private int size;

  public void clear() {
    size = 0;
  }

  @SuppressWarnings("EnumOrdinal") // Steps are packed into ints.
  public void add(Operation operation, int to, int from, int count, int constant) {
    if (size == ints.length) {
      ints = Arrays.copyOf(ints, 2 * size);
    }
    ints[size++] = operation.ordinal();
    ints[size++] = to;
    ints[size++] = from;
    ints[size++] = count;
    ints[size++] = constant;
  }

  int[] ints() {
    return ints;
  }

  /** The number of ints in use. */
  int size() {
    return size;
  }
}

package io.anyorder.fec.internal.kernel;

/**
 * Multiplies a matrix over GF(256) by a column of shards, which is nearly all the work of coding.
 * Every kernel gives the same bytes. An instance may keep scratch space, so it serves one thread.
 */
public interface Kernel {
  /**
   * Overwrites each {@code outputs[row]} with the sum of {@code matrix[row * columns + column] *
   * inputs[column]}.
   *
   * <p>The caller checks the arguments, since a kernel may run without bounds checks.
   *
   * @param rows how many outputs, 0 to 255; none of them may also be an input
   * @param columns how many inputs, 1 to 255
   * @param length a multiple of 64 that is no longer than any input or output
   */
  void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length);
}

package io.anyorder.fec.internal.kernel;

/**
 * Multiplies a matrix over GF(256) by a column of shards, which is nearly all the work of coding.
 * Every kernel gives the same bytes. An instance keeps scratch space, so it serves one thread.
 */
public interface Kernel {
  /**
   * Overwrites each {@code outputs[row]} with the sum of {@code matrix[row * columns + column] *
   * inputs[column]}. An input may end early, at a multiple of 64 bytes, and is zero from there.
   *
   * @param rows how many outputs, 0 to 255; none of them may also be an input
   * @param columns how many inputs, 1 to 255
   * @param length a multiple of 64 that is no longer than any output
   */
  void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length);
}

package io.anyorder.fec.internal.kernel;

/**
 * Runs a {@link RowProgram} on scratch rows of elements of GF(2^16). Every kernel gives the same
 * bytes. An instance serves one thread.
 */
public interface LongKernel {
  /**
   * Prepares the program and its rows. Returns their width: a multiple of 64 up to {@code length}.
   */
  int prepare(RowProgram program, int rows, int length);

  /** Copies {@code count} bytes, a multiple of 64, to the start of a row, and zeroes the rest. */
  void put(int row, byte[] shard, int offset, int count);

  void run();

  /** Copies the first {@code count} bytes of a row. */
  void get(int row, byte[] shard, int offset, int count);
}

package io.anyorder.fec.internal;

/**
 * Scratch rows of 128 elements of GF(2^16), and the arithmetic on them. The layout within a row is
 * the kernel's own. An instance serves one thread.
 */
interface LongKernel {
  /** How many bytes of a shard a row holds. */
  int BYTES = 256;

  /** Makes room for this many rows. Their contents are undefined. */
  void reserve(int rows);

  void clear(int row, int count);

  /** Fills a row from {@code width} bytes, a multiple of eight, and then zeros. */
  void load(int row, byte[] shard, int offset, int width);

  /** The reverse of {@link #load}. It leaves the row undefined. */
  void store(int row, byte[] shard, int offset, int width);

  /** Adds {@code count} rows to as many others. */
  void add(int to, int from, int count);

  /** Adds a row, times the constant, to another. */
  void addProduct(int to, int from, int constant);

  void scale(int row, int constant);
}

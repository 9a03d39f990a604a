package io.anyorder.fec.internal.kernel;

/**
 * Scratch rows of elements of GF(2^16), and the arithmetic on them. The layout within a row is the
 * kernel's own. An instance serves one thread.
 */
public interface LongKernel {
  /** The least and the most bytes of a shard that a row holds. */
  int BYTES = 256;

  int MAX_BYTES = 512;

  default int rowBytes() {
    return BYTES;
  }

  /** This kernel, or a quicker one if the processor has the vectors for it. */
  default LongKernel orWider() {
    return this;
  }

  /** Makes room for this many rows. Their contents are undefined. */
  void reserve(int rows);

  void clear(int row, int count);

  /**
   * Begins a row with {@code width} bytes, a multiple of 64, times the constant. The rest of the
   * row is undefined.
   */
  void load(int row, byte[] shard, int offset, int width, int constant);

  /** Writes the first {@code width} bytes of a row, times the constant. Destroys the row. */
  void store(int row, byte[] shard, int offset, int width, int constant);

  /** Adds {@code count} rows to as many others. */
  void add(int to, int from, int count);

  /** Adds {@code count} rows, times the constant, to as many others. */
  void addProduct(int to, int from, int count, int constant);

  /**
   * For each of {@code half} rows x and the row y that is {@code half} further on, does x +=
   * constant * y and then y += x.
   */
  void butterflies(int start, int half, int constant);

  /** Undoes {@link #butterflies}. */
  void inverseButterflies(int start, int half, int constant);
}

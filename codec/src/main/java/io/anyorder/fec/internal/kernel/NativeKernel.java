package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.BlockCode;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** A kernel in C. Rows are copied to a direct buffer, so the collector never waits for a call. */
final class NativeKernel implements Kernel, LongKernel {
  private static final int VECTOR = 64;

  /** Matrix products take strips of this width, which keeps their rows in the cache. */
  private static final int STRIP_BYTES = 2048;

  /**
   * The rows of a program take at most this much, about a level 2 cache, or else one vector each.
   */
  private static final int MAX_ROWS_BYTES = 1300 << 10;

  private static final byte[] ZEROS = new byte[BlockCode.MAX_LENGTH];

  private final int index;
  private ByteBuffer buffer = ByteBuffer.allocateDirect(0);
  private int firstRowAt;
  private int width;
  private int rowCount;
  private int steps;

  /** {@code index} selects an instruction set, as for {@link #nameOf}. */
  NativeKernel(int index) {
    this.index = index;
  }

  /**
   * The name of an instruction set that this processor has, fastest first, or null after the last.
   */
  static native @Nullable String nameOf(int index);

  private static native boolean multiplyRows(
      int index, ByteBuffer buffer, int rows, int columns, int width);

  private static native boolean runSteps(
      int index, ByteBuffer buffer, int steps, int rows, int width);

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    for (int offset = 0; offset < length; offset += STRIP_BYTES) {
      layOut(rows * columns, rows + columns, Math.min(STRIP_BYTES, length - offset));
      buffer.put(0, matrix, 0, rows * columns);
      for (int column = 0; column < columns; column++) {
        put(
            column,
            inputs[column],
            offset,
            Math.max(0, Math.min(width, inputs[column].length - offset)));
      }
      check(multiplyRows(index, buffer, rows, columns, width));
      for (int row = 0; row < rows; row++) {
        get(columns + row, outputs[row], offset, width);
      }
    }
  }

  @Override
  public int prepare(RowProgram program, int rows, int length) {
    int widest = Math.max(VECTOR, MAX_ROWS_BYTES / rows & -VECTOR);
    int strips = (length + widest - 1) / widest;
    layOut(program.size() * Integer.BYTES, rows, BlockCode.padded((length + strips - 1) / strips));
    buffer.asIntBuffer().put(program.ints(), 0, program.size());
    steps = program.size() / RowProgram.INTS_PER_STEP;
    return width;
  }

  @Override
  public void put(int row, byte[] shard, int offset, int count) {
    int at = firstRowAt + row * width;
    if (count > 0) {
      buffer.put(at, shard, offset, count);
    }
    if (count < width) {
      buffer.put(at + count, ZEROS, 0, width - count);
    }
  }

  @Override
  public void run() {
    check(runSteps(index, buffer, steps, rowCount, width));
  }

  @Override
  public void get(int row, byte[] shard, int offset, int count) {
    buffer.get(firstRowAt + row * width, shard, offset, count);
  }

  private void layOut(int headBytes, int rows, int rowBytes) {
    firstRowAt = BlockCode.padded(headBytes);
    rowCount = rows;
    width = rowBytes;
    int size = firstRowAt + rows * rowBytes;
    if (buffer.capacity() < size) {
      // The buffer grows by at least half, since an old one is freed only by a collection.
      int capacity = BlockCode.padded(size + size / 2) + VECTOR;
      buffer =
          ByteBuffer.allocateDirect(capacity).alignedSlice(VECTOR).order(ByteOrder.nativeOrder());
    }
  }

  private static void check(boolean wasAccepted) {
    if (!wasAccepted) {
      throw new IllegalArgumentException("a size or an index is outside the kernel's rows");
    }
  }
}

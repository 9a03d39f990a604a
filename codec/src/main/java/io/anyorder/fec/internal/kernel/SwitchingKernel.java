package io.anyorder.fec.internal.kernel;

/** Codes with the plain kernels, and with the vector kernel once that has passed its trial. */
final class SwitchingKernel implements Kernel, LongKernel {
  private Kernel kernel = new PlainKernel();
  private LongKernel longKernel = new LongPlainKernel();

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    if (kernel instanceof PlainKernel
        && VectorTrial.SHORT_BLOCKS.hasPassed((long) rows * columns * length)) {
      kernel = VectorModule.newKernel(Kernel.class);
    }
    kernel.multiply(matrix, rows, columns, inputs, outputs, length);
  }

  @Override
  public int prepare(RowProgram program, int rows, int length) {
    if (longKernel instanceof LongPlainKernel
        && VectorTrial.LONG_BLOCKS.hasPassed((long) rows * length)) {
      longKernel = VectorModule.newKernel(LongKernel.class);
    }
    return longKernel.prepare(program, rows, length);
  }

  @Override
  public void put(int row, byte[] shard, int offset, int count) {
    longKernel.put(row, shard, offset, count);
  }

  @Override
  public void run() {
    longKernel.run();
  }

  @Override
  public void get(int row, byte[] shard, int offset, int count) {
    longKernel.get(row, shard, offset, count);
  }
}

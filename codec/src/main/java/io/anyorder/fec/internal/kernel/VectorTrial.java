package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.kernel.RowProgram.Operation;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/**
 * Gets the vector kernel compiled on a thread of its own, since until then it is many times slower
 * than the plain one. It passes when it gives the same bytes as that, and does so faster.
 */
final class VectorTrial {
  // A trial starts when the plain kernel has worked for about 20 ms, so a small job is spared it.
  static final VectorTrial SHORT_BLOCKS =
      new VectorTrial(
          400_000_000,
          () -> new ShortSample(new PlainKernel()),
          () -> new ShortSample(VectorModule.newKernel(Kernel.class)));
  static final VectorTrial LONG_BLOCKS =
      new VectorTrial(
          4_000_000,
          () -> new LongSample(new LongPlainKernel()),
          () -> new LongSample(VectorModule.newKernel(LongKernel.class)));

  /**
   * Rounds and their pauses grow, and these take about 45 s. A JVM without the optimising JIT never
   * passes.
   */
  private static final int MAX_ROUNDS = 500;

  private static final long FIRST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  /** The JIT counts calls, so most of them are on the shortest rows. */
  private static final int SHORT_LENGTH = 64;

  private static final int LONG_LENGTH = 256;

  private final AtomicLong workLeft;
  private final Supplier<Sample> plain;
  private final Supplier<Sample> vector;
  private volatile boolean hasPassed;

  private VectorTrial(long workBefore, Supplier<Sample> plain, Supplier<Sample> vector) {
    workLeft = new AtomicLong(workBefore);
    this.plain = plain;
    this.vector = vector;
  }

  /** Takes the bytes that the plain kernel will work on, unless the answer is yes. */
  boolean hasPassed(long work) {
    long left = workLeft.getAndAdd(-work);
    if (left > 0 && left <= work) {
      var thread = new Thread(this::run, "anyorder-vector-trial");
      thread.setDaemon(true);
      thread.start();
    }
    return hasPassed;
  }

  private void run() {
    Sample slow = plain.get();
    Sample fast = vector.get();
    for (int round = 0; round < MAX_ROUNDS && !hasPassed; round++) {
      for (int i = 0; i < 2 + round / 4; i++) {
        fast.run(SHORT_LENGTH);
      }
      boolean isFaster = fast.time() < slow.time();
      if (!Arrays.deepEquals(fast.outputs, slow.outputs)) {
        return;
      }
      hasPassed = isFaster;
      LockSupport.parkNanos(FIRST_PAUSE_NANOS + 1000L * round * round);
    }
  }

  /** Work that uses each of a kernel's loops for one field. */
  private abstract static class Sample {
    final byte[][] inputs = new byte[2][LONG_LENGTH];
    final byte[][] outputs = new byte[5][LONG_LENGTH];

    Sample() {
      Arrays.asList(inputs).forEach(new SplittableRandom(1)::nextBytes);
    }

    abstract void run(int length);

    /** The better of two runs, since the thread may lose its processor in one. */
    long time() {
      long best = Long.MAX_VALUE;
      for (int i = 0; i < 2; i++) {
        long start = System.nanoTime();
        run(LONG_LENGTH);
        best = Math.min(best, System.nanoTime() - start);
      }
      return best;
    }
  }

  private static final class ShortSample extends Sample {
    private final Kernel kernel;

    ShortSample(Kernel kernel) {
      this.kernel = kernel;
    }

    @Override
    void run(int length) {
      kernel.multiply(inputs[0], outputs.length, inputs.length, inputs, outputs, length);
    }
  }

  private static final class LongSample extends Sample {
    private final LongKernel kernel;
    private final RowProgram program = new RowProgram();

    LongSample(LongKernel kernel) {
      this.kernel = kernel;
      program.add(Operation.LOAD, 0, 0, 2, 1);
      program.add(Operation.INVERSE_BUTTERFLIES, 0, 1, 1, 0x9A37);
      program.add(Operation.BUTTERFLIES, 0, 1, 1, 0x51C4);
      program.add(Operation.STORE, 0, 0, 2, 1);
    }

    @Override
    void run(int length) {
      kernel.prepare(program, inputs.length, length);
      kernel.put(0, inputs[0], 0, length);
      kernel.put(1, inputs[1], 0, length);
      kernel.run();
      kernel.get(0, outputs[0], 0, length);
      kernel.get(1, outputs[1], 0, length);
    }
  }
}

package io.anyorder.fec.internal;

import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Warms a kernel up and races it against another. Whether the Vector API is fast depends on the
 * CPU, the JDK and its flags, and only a measurement takes all three into account.
 */
final class KernelTrial {
  /** How long a busy JIT may take before the challenger is given up. */
  private static final long PATIENCE_NANOS = Duration.ofSeconds(10).toNanos();

  private static final long MIN_REST_NANOS = Duration.ofMillis(20).toNanos();

  /** Enough calls for the JIT to take up a method, when each call enters it once. */
  private static final int WARM_UP_CALLS = 6000;

  /** The best of several timings leaves out those that another thread interrupted. */
  private static final int TIMINGS = 5;

  // A usual block, with an odd row so that the code for left-over rows must be fast too.
  private static final int ROWS = 9;
  private static final int COLUMNS = 32;
  private static final int LENGTH = 1216;

  private final LongSupplier clock;
  private final LongConsumer sleep;
  private final byte[] matrix = new byte[ROWS * COLUMNS];
  private final byte[][] inputs = new byte[COLUMNS][LENGTH];
  private final byte[][] expected = new byte[ROWS][LENGTH];
  private final byte[][] actual = new byte[ROWS][LENGTH];

  /** Both arguments work in nanoseconds. */
  KernelTrial(LongSupplier clock, LongConsumer sleep) {
    this.clock = clock;
    this.sleep = sleep;
    Random random = new Random(0);
    random.nextBytes(matrix);
    for (byte[] input : inputs) {
      random.nextBytes(input);
    }
  }

  /** Blocks until the challenger is clearly faster and gives the same bytes, or time runs out. */
  boolean beats(Kernel challenger, Kernel holder) {
    long deadline = clock.getAsLong() + PATIENCE_NANOS;
    warmUp(challenger, deadline);
    long holderBest = Long.MAX_VALUE;
    long challengerBest = Long.MAX_VALUE;
    for (int round = 1; clock.getAsLong() - deadline < 0; round++) {
      holderBest = Math.min(holderBest, time(holder, expected));
      long spent = time(challenger, actual);
      challengerBest = Math.min(challengerBest, spent);
      if (round >= TIMINGS && challengerBest < 0.9 * holderBest) {
        return Arrays.deepEquals(actual, expected);
      }
      // The compiler and the application need the cores more than this thread does.
      sleep.accept(Math.max(MIN_REST_NANOS, 10 * spent));
    }
    return false;
  }

  /**
   * Tiny blocks get the JIT's attention at the least cost. Their shapes vary, since a path that it
   * has never seen would later throw the caller back into the interpreter.
   */
  private void warmUp(Kernel kernel, long deadline) {
    for (int call = 0; call < WARM_UP_CALLS && clock.getAsLong() - deadline < 0; call++) {
      if (call % 32 == 0) {
        int shape = call / 32;
        kernel.multiply(matrix, 1 + shape % ROWS, 1 + shape % 5, inputs, actual, 64 << (shape % 4));
      } else {
        kernel.multiply(matrix, 5, 1, inputs, actual, 64);
      }
    }
  }

  /** Times a second call, since the first one after a sleep mostly measures the caches. */
  private long time(Kernel kernel, byte[][] outputs) {
    kernel.multiply(matrix, ROWS, COLUMNS, inputs, outputs, LENGTH);
    long start = clock.getAsLong();
    kernel.multiply(matrix, ROWS, COLUMNS, inputs, outputs, LENGTH);
    return clock.getAsLong() - start;
  }
}

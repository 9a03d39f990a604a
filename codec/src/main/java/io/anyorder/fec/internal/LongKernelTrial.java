package io.anyorder.fec.internal;

import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Gets a long kernel compiled and races it against another, as {@link KernelTrial} does for short
 * blocks.
 *
 * <p>The JIT counts calls, not work, and uncompiled vector code is a thousand times slower and
 * fills the heap. So most calls here are for no rows at all. The rest are enough to give the JIT a
 * profile of the Vector API, without which it may compile slow code for good.
 */
final class LongKernelTrial {
  private static final long PATIENCE_NANOS = Duration.ofSeconds(10).toNanos();
  private static final long REST_NANOS = Duration.ofMillis(5).toNanos();
  private static final int PROFILING_ROUNDS = 12;
  private static final int EMPTY_CALLS = 2000;
  private static final int ROWS = 4;
  private static final int CONSTANT = 0xC0DE;

  private final LongSupplier clock;
  private final LongConsumer sleep;
  private final byte[] input = new byte[ROWS * LongKernel.BYTES];
  private final byte[] expected = new byte[input.length];
  private final byte[] actual = new byte[input.length];

  /** Both arguments work in nanoseconds. */
  LongKernelTrial(LongSupplier clock, LongConsumer sleep) {
    this.clock = clock;
    this.sleep = sleep;
    new Random(0).nextBytes(input);
  }

  /** Blocks until the challenger is twice as fast and gives the same bytes, or time runs out. */
  boolean beats(LongKernel challenger, LongKernel holder) {
    challenger.reserve(ROWS);
    holder.reserve(ROWS);
    long deadline = clock.getAsLong() + PATIENCE_NANOS;
    long holderBest = Long.MAX_VALUE;
    for (int round = 0; clock.getAsLong() - deadline < 0; round++) {
      holderBest = Math.min(holderBest, time(holder, expected));
      long spent = time(challenger, actual);
      if (round >= PROFILING_ROUNDS) {
        if (2 * spent < holderBest) {
          return Arrays.equals(actual, expected);
        }
        callForNothing(challenger);
      }
      // The compiler and the application need the cores more than this thread does.
      sleep.accept(round < PROFILING_ROUNDS ? REST_NANOS : 4 * REST_NANOS);
    }
    return false;
  }

  private void callForNothing(LongKernel kernel) {
    for (int call = 0; call < EMPTY_CALLS; call++) {
      kernel.load(0, input, 0, 0, CONSTANT);
      kernel.store(0, actual, 0, 0, CONSTANT);
      kernel.add(0, 1, 0);
      kernel.add(1, 0, 0);
    }
  }

  private long time(LongKernel kernel, byte[] output) {
    long start = clock.getAsLong();
    for (int row = 0; row < ROWS; row++) {
      kernel.load(row, input, row * LongKernel.BYTES, LongKernel.BYTES, CONSTANT + row);
    }
    kernel.inverseButterflies(0, ROWS / 2, CONSTANT);
    kernel.add(0, ROWS / 2, ROWS / 2);
    kernel.butterflies(0, ROWS / 2, CONSTANT + 1);
    for (int row = 0; row < ROWS; row++) {
      kernel.store(row, output, row * LongKernel.BYTES, LongKernel.BYTES, CONSTANT - row);
    }
    return clock.getAsLong() - start;
  }
}

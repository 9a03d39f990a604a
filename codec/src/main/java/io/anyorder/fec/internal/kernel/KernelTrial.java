package io.anyorder.fec.internal.kernel;

import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Warms a kernel up and races it against another. Whether the Vector API is fast depends on the
 * CPU, the JDK and its flags, and only a measurement takes all three into account.
 *
 * @param <K> the kernels' interface
 */
abstract class KernelTrial<K> {
  /** How long a busy JIT may take before the challenger is given up: ten times a usual trial. */
  private static final long PATIENCE_NANOS = Duration.ofSeconds(10).toNanos();

  /** Between rounds, since the compiler and the application need the cores more. */
  private static final long REST_NANOS = Duration.ofMillis(20).toNanos();

  final LongSupplier clock;
  private final LongConsumer sleep;
  private final int minRounds;
  private final double maxTimeRatio;

  /** The clock and the sleep work in nanoseconds. */
  private KernelTrial(LongSupplier clock, LongConsumer sleep, int minRounds, double maxTimeRatio) {
    this.clock = clock;
    this.sleep = sleep;
    this.minRounds = minRounds;
    this.maxTimeRatio = maxTimeRatio;
  }

  /** Blocks until the challenger is clearly faster and gives the same bytes, or time runs out. */
  final boolean beats(K challenger, K holder) {
    long deadline = clock.getAsLong() + PATIENCE_NANOS;
    byte[][] expected = prepare(challenger, holder, deadline);
    byte[][] actual = new byte[expected.length][expected[0].length];
    long holderBest = Long.MAX_VALUE;
    long challengerBest = Long.MAX_VALUE;
    for (int round = 1; clock.getAsLong() - deadline < 0; round++) {
      holderBest = Math.min(holderBest, time(holder, expected));
      long spent = time(challenger, actual);
      challengerBest = Math.min(challengerBest, spent);
      if (round >= minRounds && challengerBest < maxTimeRatio * holderBest) {
        return Arrays.deepEquals(actual, expected);
      }
      sleep.accept(endRound(challenger, round, spent));
    }
    return false;
  }

  /** Readies both for the first round, and returns room for the outputs of one. */
  abstract byte[][] prepare(K challenger, K holder, long deadline);

  abstract long time(K kernel, byte[][] outputs);

  /** Follows a round that decided nothing, and returns how long to rest. */
  abstract long endRound(K challenger, int round, long spent);

  /** The work of a short block: one matrix product. */
  static final class Matrix extends KernelTrial<Kernel> {
    /** Enough calls for the JIT to take up a method, when each call enters it once. */
    private static final int WARM_UP_CALLS = 6000;

    /** The best of several timings leaves out those that another thread interrupted. */
    private static final int TIMINGS = 5;

    /** A near tie may be noise, and keeps the holder. */
    private static final double MAX_TIME_RATIO = 0.9;

    // A usual block, with an odd row so that the code for left-over rows must be fast too.
    private static final int ROWS = 9;
    private static final int COLUMNS = 32;
    private static final int LENGTH = 1216;

    private final byte[] matrix = new byte[ROWS * COLUMNS];
    private final byte[][] inputs = new byte[COLUMNS][LENGTH];

    Matrix(LongSupplier clock, LongConsumer sleep) {
      super(clock, sleep, TIMINGS, MAX_TIME_RATIO);
      Random random = new Random(0);
      random.nextBytes(matrix);
      Arrays.stream(inputs).forEach(random::nextBytes);
    }

    /**
     * Tiny blocks get the JIT's attention at the least cost. Their shapes vary, since a path that
     * it has never seen would later throw the caller back into the interpreter.
     */
    @Override
    byte[][] prepare(Kernel challenger, Kernel holder, long deadline) {
      byte[][] spoilt = new byte[ROWS][LENGTH];
      for (int call = 0; call < WARM_UP_CALLS && clock.getAsLong() - deadline < 0; call++) {
        if (call % 32 == 0) {
          int shape = call / 32;
          challenger.multiply(
              matrix, 1 + shape % ROWS, 1 + shape % 5, inputs, spoilt, 64 << (shape % 4));
        } else {
          challenger.multiply(matrix, 5, 1, inputs, spoilt, 64);
        }
      }
      return new byte[ROWS][LENGTH];
    }

    /** Times a second call, since the first one after a sleep mostly measures the caches. */
    @Override
    long time(Kernel kernel, byte[][] outputs) {
      kernel.multiply(matrix, ROWS, COLUMNS, inputs, outputs, LENGTH);
      long start = clock.getAsLong();
      kernel.multiply(matrix, ROWS, COLUMNS, inputs, outputs, LENGTH);
      return clock.getAsLong() - start;
    }

    @Override
    long endRound(Kernel challenger, int round, long spent) {
      return Math.max(REST_NANOS, 10 * spent);
    }
  }

  /**
   * The work of a long block: a few butterflies. The JIT counts calls, not work, and uncompiled
   * vector code is a thousand times slower and fills the heap. So most calls are for no rows.
   */
  static final class Fft extends KernelTrial<LongKernel> {
    /** Enough to give the JIT a profile, without which it may compile slow code for good. */
    private static final int PROFILING_ROUNDS = 12;

    /** A smaller lead is what the JIT gives when it has left some vectors on the heap. */
    private static final double MAX_TIME_RATIO = 0.5;

    /** Three rounds of these pass HotSpot's 5,000 calls for its optimising compiler. */
    private static final int EMPTY_CALLS = 2000;

    /**
     * A first pass after a rest mostly measures the caches, so one that is this quick is repeated.
     */
    private static final long COMPILED_NANOS = 300_000;

    private static final int REPEATS = 8;
    private static final int ROWS = 4;
    private static final int CONSTANT = 0xC0DE;

    private final byte[] input = new byte[ROWS * LongKernel.MAX_BYTES];

    Fft(LongSupplier clock, LongConsumer sleep) {
      super(clock, sleep, PROFILING_ROUNDS + 1, MAX_TIME_RATIO);
      new Random(0).nextBytes(input);
    }

    @Override
    byte[][] prepare(LongKernel challenger, LongKernel holder, long deadline) {
      challenger.reserve(ROWS);
      holder.reserve(ROWS);
      return new byte[1][input.length];
    }

    @Override
    long time(LongKernel kernel, byte[][] outputs) {
      long first = timeOnce(kernel, outputs);
      long best = first;
      for (int again = 0; again < REPEATS && first < COMPILED_NANOS; again++) {
        best = Math.min(best, timeOnce(kernel, outputs));
      }
      return best;
    }

    private long timeOnce(LongKernel kernel, byte[][] outputs) {
      long start = clock.getAsLong();
      int width = kernel.rowBytes();
      for (int strip = 0; strip < LongKernel.MAX_BYTES; strip += width) {
        for (int row = 0; row < ROWS; row++) {
          kernel.load(row, input, row * LongKernel.MAX_BYTES + strip, width, CONSTANT + row);
        }
        kernel.inverseButterflies(0, ROWS / 2, CONSTANT);
        kernel.add(0, ROWS / 2, ROWS / 2);
        kernel.butterflies(0, ROWS / 2, CONSTANT + 1);
        for (int row = 0; row < ROWS; row++) {
          kernel.store(row, outputs[0], row * LongKernel.MAX_BYTES + strip, width, CONSTANT - row);
        }
      }
      return clock.getAsLong() - start;
    }

    @Override
    long endRound(LongKernel challenger, int round, long spent) {
      if (round <= PROFILING_ROUNDS) {
        return REST_NANOS / 4;
      }
      for (int call = 0; call < EMPTY_CALLS; call++) {
        challenger.load(0, input, 0, 0, CONSTANT);
        challenger.store(0, input, 0, 0, CONSTANT);
        challenger.add(0, 1, 0);
        challenger.add(1, 0, 0);
      }
      return REST_NANOS;
    }
  }
}

package io.anyorder.fec.internal;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Chooses the kernel of one long code, under the same property as {@link Kernels}. By default that
 * is the plain one, until a background trial has warmed up the vector one and found it faster.
 */
final class LongKernels {
  /** About a third of a second in the plain kernel. Less work would not repay the trial. */
  private static final long BYTES_BEFORE_TRIAL = 64L << 20;

  private static final int TRIAL_ROUNDS = 100;
  private static final long TRIAL_PAUSE_NANOS = 10_000_000;
  private static final int WINS_NEEDED = 3;

  private static final AtomicLong CODED = new AtomicLong();
  private static volatile boolean vectorWon;

  private LongKernel kernel;
  private boolean mayMove;

  /** The name is {@code plain}, {@code vector}, or empty for the best. */
  LongKernels(String name) {
    kernel =
        switch (name) {
          case "", "plain" -> new LongPlainKernel();
          case "vector" -> loadVector().orElseThrow(Kernels::noVectorKernel);
          default -> throw Kernels.unknownKernel(name);
        };
    mayMove = name.isEmpty() && Kernels.HAS_VECTOR_MODULE;
  }

  /** The kernel for a call that reads this many bytes. */
  LongKernel forWork(long bytes) {
    if (mayMove && vectorWon) {
      kernel = loadVector().orElse(kernel);
      mayMove = false;
    } else if (mayMove) {
      long before = CODED.getAndAdd(bytes);
      if (before < BYTES_BEFORE_TRIAL && before + bytes >= BYTES_BEFORE_TRIAL) {
        Thread thread = new Thread(LongKernels::runTrial, "anyorder-long-kernel-trial");
        thread.setDaemon(true);
        thread.start();
      }
    }
    return kernel;
  }

  private static Optional<LongKernel> loadVector() {
    return Kernels.load("LongVectorKernel", LongKernel.class);
  }

  private static void runTrial() {
    if (loadVector().isEmpty()) {
      return;
    }
    LongReedSolomon plain = new LongReedSolomon("plain");
    LongReedSolomon vector = new LongReedSolomon("vector");
    byte[][] shards = new byte[128][LongKernel.BYTES + 64];
    int wins = 0;
    for (int round = 0; round < TRIAL_ROUNDS && wins < WINS_NEEDED; round++) {
      wins = nanosToEncode(vector, shards) < nanosToEncode(plain, shards) ? wins + 1 : 0;
      LockSupport.parkNanos(TRIAL_PAUSE_NANOS); // Leaves the JIT a core.
    }
    vectorWon = wins == WINS_NEEDED;
  }

  private static long nanosToEncode(LongReedSolomon code, byte[][] shards) {
    long start = System.nanoTime();
    code.encode(shards, 96, 32, shards[0].length);
    return System.nanoTime() - start;
  }
}

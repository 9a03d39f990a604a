package io.anyorder.fec.internal;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Chooses the kernel of one long code, under the same property as {@link Kernels}. By default that
 * is the plain one, until a background trial has warmed up the vector one and found it faster.
 */
final class LongKernels {
  /** The trial costs about half a second of CPU time, so it waits for a block of full length. */
  private static final long BYTES_BEFORE_TRIAL = 4L << 20;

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
    LongKernelTrial trial = new LongKernelTrial(System::nanoTime, LockSupport::parkNanos);
    vectorWon =
        loadVector()
            .filter(LongKernel::suitsProcessor)
            .filter(vector -> trial.beats(vector, new LongPlainKernel()))
            .isPresent();
  }
}

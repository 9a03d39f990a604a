package io.anyorder.fec.internal;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Chooses the kernel of one long code, under the same property as {@link Kernels}. By default that
 * is the plain one, until a background trial has warmed up the vector one and found it faster.
 */
public final class LongKernels {
  /** The trial costs about as much time as the plain kernel takes for this much. */
  private static final long BYTES_BEFORE_TRIAL = 256L << 20;

  private static final AtomicLong CODED = new AtomicLong();
  private static final AtomicBoolean TRIAL_BEGUN = new AtomicBoolean();
  private static final CompletableFuture<Boolean> VECTOR_WON = new CompletableFuture<>();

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
    mayMove = name.isEmpty();
  }

  /** Begins the trial now, for a process that must be fast from its first block. */
  @SuppressWarnings("FutureReturnValueIgnored") // It returns the future that it is called on.
  public static void chooseEarly() {
    if (TRIAL_BEGUN.compareAndSet(false, true)) {
      if (Kernels.HAS_VECTOR_MODULE && System.getProperty(Kernels.PROPERTY, "").isEmpty()) {
        VECTOR_WON.completeAsync(
            LongKernels::runTrial,
            trial -> Kernels.inBackground(trial, "anyorder-long-kernel-trial"));
      } else {
        VECTOR_WON.complete(false);
      }
    }
  }

  /** The kernel for a call that reads this many bytes. */
  LongKernel forWork(long bytes) {
    if (mayMove && VECTOR_WON.isDone()) {
      boolean won = !VECTOR_WON.isCompletedExceptionally() && VECTOR_WON.join();
      kernel = won ? loadVector().orElse(kernel) : kernel;
      mayMove = false;
    } else if (mayMove && CODED.addAndGet(bytes) >= BYTES_BEFORE_TRIAL) {
      chooseEarly();
    }
    return kernel;
  }

  private static Optional<LongKernel> loadVector() {
    return Kernels.load("LongVectorKernel", LongKernel.class);
  }

  private static boolean runTrial() {
    LongKernelTrial trial = new LongKernelTrial(System::nanoTime, LockSupport::parkNanos);
    return loadVector()
        .filter(LongKernel::suitsProcessor)
        .filter(vector -> trial.beats(vector, new LongPlainKernel()))
        .isPresent();
  }
}

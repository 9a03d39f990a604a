package io.anyorder.fec.internal;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts the work of many kernels, and moves them all to a better one once that is known. */
final class KernelSwitch {
  private final AtomicLong productsLeft;
  private final Runnable onBusy;
  private volatile @Nullable Kernel replacement;

  /** The thread that reaches {@code products} runs {@code onBusy}, once, so it must not block. */
  KernelSwitch(long products, Runnable onBusy) {
    this.productsLeft = new AtomicLong(products);
    this.onBusy = onBusy;
  }

  /** Returns a kernel that uses {@code first} until {@link #moveTo} is called. */
  Kernel startingWith(Kernel first) {
    return (matrix, rows, columns, inputs, outputs, length) -> {
      count((long) rows * columns * length);
      Kernel better = replacement;
      (better == null ? first : better).multiply(matrix, rows, columns, inputs, outputs, length);
    };
  }

  /** All threads will share {@code kernel}, so it must have no state. */
  void moveTo(Kernel kernel) {
    replacement = kernel;
  }

  private void count(long products) {
    if (productsLeft.get() > 0) {
      long before = productsLeft.getAndAdd(-products);
      if (before > 0 && before <= products) {
        onBusy.run();
      }
    }
  }
}

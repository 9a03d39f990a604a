package io.anyorder.receiver.internal.output;

import java.util.concurrent.TimeUnit;

/**
 * The memory of all the outputs' queues. Once it is shared, a queue may hold three times what is
 * still free, so a stalled one always leaves room for the others. These are the dynamic thresholds
 * of Choudhury and Hahne (1998).
 */
public final class QueueMemory {
  /** An estimate of a queued call's objects, so that empty messages are bounded too. */
  static final int STEP_FOOTPRINT = 128;

  private static final int HELD_PER_FREE = 3;

  private final long limit;
  private long used;
  private volatile boolean isShared;

  public QueueMemory(long limit) {
    this.limit = limit;
  }

  /** From now on nobody waits for room, since that would hold up other channels. */
  public void share() {
    isShared = true;
  }

  /** One queue's part. */
  final class Share {
    private long held;

    /** Whether that many more bytes may be queued. If the memory is not shared, they can wait. */
    boolean admits(long bytes) {
      if (!isShared) {
        return true;
      }
      synchronized (QueueMemory.this) {
        return held <= HELD_PER_FREE * (limit - used - bytes);
      }
    }

    /** Whether it holds so much that what is still under way may just fit. */
    boolean isCrowded() {
      synchronized (QueueMemory.this) {
        return held > (limit - used) / 2;
      }
    }

    /** Whether even calls without data, which are always admitted, have used everything up. */
    boolean isExhausted() {
      synchronized (QueueMemory.this) {
        return isShared && held > 0 && used > limit;
      }
    }

    /** Returns false if there was no room within that time. */
    boolean take(long bytes, long maxWaitMillis) {
      long start = System.nanoTime();
      synchronized (QueueMemory.this) {
        while (!isShared
            && used > 0
            && used + bytes > limit
            && !Thread.currentThread().isInterrupted()) {
          long left = maxWaitMillis - TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
          if (left <= 0) {
            return false;
          }
          try {
            QueueMemory.this.wait(left);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        }
        held += bytes;
        used += bytes;
        return true;
      }
    }

    void release(long bytes) {
      synchronized (QueueMemory.this) {
        held -= bytes;
        used -= bytes;
        QueueMemory.this.notifyAll();
      }
    }
  }
}

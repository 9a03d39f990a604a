package io.anyorder.protocol.internal.runtime;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** A few objects that are kept for reuse, so that a fast flow makes no garbage. */
public final class ObjectPool<T> {
  private final ArrayDeque<T> kept = new ArrayDeque<>(0);
  private final int limit;

  public ObjectPool(int limit) {
    this.limit = limit;
  }

  /** The latest to be given, which is still in the cache. */
  public @Nullable T take() {
    return kept.pollLast();
  }

  public void give(T spare) {
    if (kept.size() < limit) {
      kept.addLast(spare);
    }
  }
}

package io.anyorder.protocol.internal.runtime;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** A bounded pool of reusable objects, so that a fast flow makes no garbage. */
public final class ObjectPool<T> {
  private final ArrayDeque<T> idle = new ArrayDeque<>(0);
  private final int limit;

  public ObjectPool(int limit) {
    this.limit = limit;
  }

  /** Returns the most recently returned object, which is probably still in the CPU cache. */
  public @Nullable T take() {
    return idle.pollLast();
  }

  public void give(T object) {
    if (idle.size() < limit) {
      idle.addLast(object);
    }
  }
}

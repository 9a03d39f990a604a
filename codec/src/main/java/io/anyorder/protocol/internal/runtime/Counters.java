package io.anyorder.protocol.internal.runtime;

import io.anyorder.protocol.Counter;
import java.util.concurrent.atomic.AtomicLongArray;

/** One thread writes these, any thread reads them. */
public final class Counters {
  private final AtomicLongArray values = new AtomicLongArray(Counter.values().length);

  public void increment(Counter counter) {
    add(counter, 1);
  }

  @SuppressWarnings("EnumOrdinal") // The ordinal never leaves this class.
  public void add(Counter counter, long amount) {
    int index = counter.ordinal();
    values.setRelease(index, values.getPlain(index) + amount);
  }

  @SuppressWarnings("EnumOrdinal")
  public long get(Counter counter) {
    return values.getAcquire(counter.ordinal());
  }
}

package io.anyorder.protocol.internal.runtime;

import io.anyorder.protocol.Counter;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLongArray;

/** The values of all {@link Counter}s. One thread writes them, and any thread may read them. */
public final class Counters {
  private final AtomicLongArray values = new AtomicLongArray(Counter.values().length);

  private final List<Counters> forks = new CopyOnWriteArrayList<>();

  /** Returns counters for another thread to write. Their values are added to these when read. */
  public Counters fork() {
    Counters fork = new Counters();
    forks.add(fork);
    return fork;
  }

  /** Sets a counter that holds a maximum. */
  public void raiseTo(Counter counter, long value) {
    add(counter, Math.max(0, value - get(counter)));
  }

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
    long sum = values.getAcquire(counter.ordinal());
    for (Counters fork : forks) {
      sum += fork.get(counter);
    }
    return sum;
  }
}

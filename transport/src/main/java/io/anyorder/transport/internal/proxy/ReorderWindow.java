package io.anyorder.transport.internal.proxy;

import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Shuffles a sequence by holding each item back for a random number of later ones. */
final class ReorderWindow<T> {
  /** Held items are released after this long without a new item. */
  static final long SILENCE_NANOS = 50_000_000;

  private final PriorityQueue<Held<T>> held = new PriorityQueue<>();
  private final SplittableRandom random;
  private long position;
  private long lastArrival;

  ReorderWindow(SplittableRandom random) {
    this.random = random;
  }

  /** Adds an item that fewer than {@code window} others may overtake, and passes on what is due. */
  void add(T item, int window, long now, Consumer<T> out) {
    expire(now, out);
    if (window <= 1) {
      release(Long.MAX_VALUE, out);
      out.accept(item);
      return;
    }
    lastArrival = now;
    position++;
    held.add(new Held<>(item, position, position + random.nextInt(window)));
    release(position, out);
  }

  void expire(long now, Consumer<T> out) {
    if (now >= deadline()) {
      release(Long.MAX_VALUE, out);
    }
  }

  long deadline() {
    return held.isEmpty() ? ImpairedLink.NO_DEADLINE : lastArrival + SILENCE_NANOS;
  }

  private void release(long upTo, Consumer<T> out) {
    while (!held.isEmpty() && held.element().leavesAt <= upTo) {
      out.accept(held.remove().item);
    }
  }

  private record Held<T>(T item, long position, long leavesAt) implements Comparable<Held<T>> {
    /** In a tie the newer goes first, or a window of two would never reorder. */
    @Override
    public int compareTo(Held<T> other) {
      int order = Long.compare(leavesAt, other.leavesAt);
      return order != 0 ? order : Long.compare(other.position, position);
    }
  }
}

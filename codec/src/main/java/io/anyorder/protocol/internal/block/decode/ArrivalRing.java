package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * A queue of entries with rising numbers. A fast flow has thousands here, each for long enough to
 * be copied by the garbage collector, so the ring keeps and overwrites its own. It holds at most
 * four slots for each entry.
 */
final class ArrivalRing {
  private static final int MAX_REUSED_TAGS = 256;

  private @Nullable BlockArrivals[] slots = new BlockArrivals[1];
  private int head;
  private int size;

  int size() {
    return size;
  }

  BlockArrivals first() {
    return at(0);
  }

  /** Returns the ring's own copy, which is valid until it has been removed. */
  BlockArrivals addCopyOf(BlockArrivals entry) {
    if (size == slots.length) {
      resize(2 * size);
    }
    int index = indexOf(size++);
    BlockArrivals slot = slots[index];
    if (slot == null) {
      slot = new BlockArrivals(0, new BitSet());
      slots[index] = slot;
    }
    slot.copyFrom(entry);
    return slot;
  }

  void removeFirst() {
    if (first().tags.size() > MAX_REUSED_TAGS) {
      slots[head] = null;
    }
    head = indexOf(1);
    if (--size < slots.length / 4) {
      resize(slots.length / 2);
    }
  }

  @Nullable BlockArrivals find(long number) {
    int low = 0;
    int high = size - 1;
    // The newest is the likeliest, so it is the first to be tried.
    for (int guess = high; low <= high; guess = (low + high) >>> 1) {
      BlockArrivals entry = at(guess);
      if (entry.number() == number) {
        return entry;
      } else if (entry.number() < number) {
        low = guess + 1;
      } else {
        high = guess - 1;
      }
    }
    return null;
  }

  private BlockArrivals at(int place) {
    return requireNonNull(slots[indexOf(place)]);
  }

  private int indexOf(int place) {
    return (head + place) & (slots.length - 1);
  }

  private void resize(int capacity) {
    @Nullable BlockArrivals[] resized = new BlockArrivals[capacity];
    for (int place = 0; place < size; place++) {
      resized[place] = at(place);
    }
    slots = resized;
    head = 0;
  }
}

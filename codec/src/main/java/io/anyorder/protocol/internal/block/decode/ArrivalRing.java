package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * A queue of entries in order of block number. Entries are reused, because a fast flow has
 * thousands that live long enough for the garbage collector to copy them. The ring has at most four
 * slots for each entry.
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
    // Most lookups are for the newest entry, so try it first.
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

  private BlockArrivals at(int offset) {
    return requireNonNull(slots[indexOf(offset)]);
  }

  private int indexOf(int offset) {
    return (head + offset) & (slots.length - 1);
  }

  private void resize(int capacity) {
    @Nullable BlockArrivals[] resized = new BlockArrivals[capacity];
    for (int offset = 0; offset < size; offset++) {
      resized[offset] = at(offset);
    }
    slots = resized;
    head = 0;
  }
}

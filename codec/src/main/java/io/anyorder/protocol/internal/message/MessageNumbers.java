package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.memory.MemoryShare;
import java.util.Map;
import java.util.TreeMap;

/** The messages of a flow that are dealt with: all below a mark, and some runs above it. */
final class MessageNumbers {
  private static final int RUN_FOOTPRINT = 96;

  /** Told of each run of numbers that never came. */
  interface Holes {
    void accept(long first, long count);
  }

  private final MemoryShare share;

  /** From the first number of each run to one past its last. */
  private final TreeMap<Long, Long> runs = new TreeMap<>();

  private long mark;

  MessageNumbers(MemoryShare share) {
    this.share = share;
  }

  /** One past the highest number dealt with. */
  long bound() {
    return runs.isEmpty() ? mark : runs.lastEntry().getValue();
  }

  boolean contains(long number) {
    if (number <= mark || runs.isEmpty()) {
      return number < mark;
    }
    Map.Entry<Long, Long> run = runs.floorEntry(number);
    return run != null && number < run.getValue();
  }

  /** Adds a number that is not yet contained. */
  void add(long number) {
    if (number == mark && runs.isEmpty()) {
      mark++;
      return;
    }
    int before = runs.size();
    Long following = runs.remove(number + 1);
    long end = following != null ? following : number + 1;
    if (number == mark) {
      mark = end;
    } else {
      Map.Entry<Long, Long> previous = runs.lowerEntry(number);
      runs.put(previous != null && previous.getValue() == number ? previous.getKey() : number, end);
    }
    share.charge((long) RUN_FOOTPRINT * (runs.size() - before));
  }

  /** Refunds the runs. Nothing may be added afterwards. */
  void release() {
    share.refund((long) RUN_FOOTPRINT * runs.size());
    runs.clear();
  }

  /** Raises the mark to at least {@code limit}. */
  void fillBelow(long limit, Holes holes) {
    while (mark < limit) {
      long first = mark;
      long end = runs.isEmpty() ? limit : Math.min(limit, runs.firstKey());
      Long runEnd = runs.remove(end);
      mark = runEnd != null ? runEnd : end;
      share.refund(runEnd != null ? RUN_FOOTPRINT : 0);
      holes.accept(first, end - first);
    }
  }
}

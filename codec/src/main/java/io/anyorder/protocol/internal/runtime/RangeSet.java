package io.anyorder.protocol.internal.runtime;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A set of non-negative numbers, stored as ranges. Every range excludes its end. */
public final class RangeSet {
  /** The result of {@link #first} for an empty set. */
  public static final long NONE = Long.MAX_VALUE;

  /** The numbers from {@code start} up to, but not including, {@code end}. */
  public record Range(long start, long end) {
    public long length() {
      return end - start;
    }
  }

  private final TreeMap<Long, Long> runs = new TreeMap<>();
  private long size;

  public static RangeSet of(long start, long end) {
    RangeSet set = new RangeSet();
    set.add(start, end);
    return set;
  }

  public void add(long start, long end) {
    if (start < end) {
      remove(start, end);
      size += end - start;
      Map.Entry<Long, Long> before = runs.lowerEntry(start);
      Long after = runs.remove(end);
      boolean joins = before != null && before.getValue() == start;
      runs.put(joins ? before.getKey() : start, after != null ? after : end);
    }
  }

  public void remove(long start, long end) {
    Map.Entry<Long, Long> run;
    while (start < end && (run = runs.lowerEntry(end)) != null && run.getValue() > start) {
      size -= Math.min(end, run.getValue()) - Math.max(start, run.getKey());
      runs.remove(run.getKey());
      if (run.getKey() < start) {
        runs.put(run.getKey(), start);
      }
      if (run.getValue() > end) {
        runs.put(end, run.getValue());
      }
    }
  }

  public void removeAll(RangeSet other) {
    other.runs.forEach(this::remove);
  }

  /** Adds the numbers of another set, each raised by {@code shift}. */
  public void addAll(RangeSet other, long shift) {
    other.runs.forEach((start, end) -> add(start + shift, end + shift));
  }

  public void clear() {
    runs.clear();
    size = 0;
  }

  public boolean isEmpty() {
    return runs.isEmpty();
  }

  /** The count of numbers, not of ranges. */
  public long size() {
    return size;
  }

  public int runCount() {
    return runs.size();
  }

  public long first() {
    return runs.isEmpty() ? NONE : runs.firstKey();
  }

  /** One past the highest number, or 0. */
  public long bound() {
    return runs.isEmpty() ? 0 : runs.lastEntry().getValue();
  }

  /** The lowest number, at or above {@code from}, that is not in the set. */
  public long nextAbsent(long from) {
    Map.Entry<Long, Long> run = runs.floorEntry(from);
    return run == null ? from : Math.max(from, run.getValue());
  }

  /** The start of the first range above {@code from}, or {@link #NONE}. */
  public long nextPresent(long from) {
    return requireNonNullElse(runs.higherKey(from), NONE);
  }

  public boolean contains(long number) {
    return nextAbsent(number) > number;
  }

  public boolean intersects(long start, long end) {
    Map.Entry<Long, Long> run = runs.lowerEntry(end);
    return start < end && run != null && run.getValue() > start;
  }

  /** The numbers in the given range that are not in the set. */
  public RangeSet gaps(long start, long end) {
    RangeSet gaps = new RangeSet();
    for (long at = nextAbsent(start); at < end; ) {
      long gapEnd = Math.min(end, nextPresent(at));
      gaps.add(at, gapEnd);
      at = nextAbsent(gapEnd);
    }
    return gaps;
  }

  public List<Range> ranges() {
    return runs.entrySet().stream().map(run -> new Range(run.getKey(), run.getValue())).toList();
  }
}

package io.anyorder.protocol.internal.window;

import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The linear equations that repair packets give for the missing source packets, in reduced form:
 * each row has a pivot, an unknown that no other row has. A row with only that unknown is solved.
 */
public final class Equations {
  /** Bounds the memory, and the work for one packet. */
  static final int MAX_UNKNOWNS = 256;

  private static final int ROW_FOOTPRINT = MAX_UNKNOWNS + 64;
  private static final int TABLE_FOOTPRINT = MAX_UNKNOWNS * 12 + 64;
  private static final long FREE = Long.MIN_VALUE;

  /** A repaired source packet. The caller of {@link #poll} must verify and release it. */
  public record Solved(long number, Symbol symbol) {}

  private static final class Row {
    final byte[] factors = new byte[MAX_UNKNOWNS];
    private Symbol sum;

    Row(Symbol sum) {
      this.sum = sum;
    }

    int factor(int slot) {
      return factors[slot] & 0xFF;
    }
  }

  private final MemoryShare share;
  private final Combiner combiner;

  // Indexed by slot: the unknown's packet number, and its pivot row. Allocated on first use.
  private long[] numbers = {};
  private @Nullable Row[] rows = {};
  private int slots;

  public Equations(MemoryShare share, Combiner combiner) {
    this.share = share;
    this.combiner = combiner;
  }

  public boolean isEmpty() {
    return slots == 0;
  }

  /**
   * Takes over the caller's reference to {@code sum}, from which the known sources have been
   * removed.
   *
   * @param unknowns in rising order; at most half the limit
   */
  void add(long[] unknowns, int[] factors, int count, Symbol sum) {
    if (numbers.length == 0) {
      numbers = new long[MAX_UNKNOWNS];
      rows = new Row[MAX_UNKNOWNS];
      share.charge(TABLE_FOOTPRINT);
    }
    while (slots + count > MAX_UNKNOWNS && used() + count > MAX_UNKNOWNS) {
      forgetBelow(
          LongStream.of(numbers).limit(slots).filter(number -> number != FREE).min().orElseThrow()
              + 1);
    }
    Row row = new Row(sum);
    share.charge(ROW_FOOTPRINT);
    for (int i = 0; i < count; i++) {
      row.factors[claimSlot(unknowns[i])] = (byte) factors[i];
    }
    insert(row);
  }

  /** Removes an unknown whose source packet has arrived. The caller still owns the symbol. */
  public void substitute(long number, byte[] source, int length) {
    int slot = slotOf(number);
    if (slot < 0) {
      return;
    }
    Row pivotRow = rows[slot];
    for (int other = 0; other < slots; other++) {
      Row row = rows[other];
      if (row != null && row.factor(slot) != 0) {
        addTo(row, row.factor(slot), source, length);
        row.factors[slot] = 0;
      }
    }
    rows[slot] = null;
    free(slot);
    if (pivotRow != null) {
      insert(pivotRow);
    }
  }

  public @Nullable Solved poll() {
    for (int slot = 0; slot < slots; slot++) {
      Row row = rows[slot];
      if (row != null && isSolved(row, slot)) {
        var solved = new Solved(numbers[slot], row.sum);
        rows[slot] = null;
        share.refund(ROW_FOOTPRINT);
        free(slot);
        return solved;
      }
    }
    return null;
  }

  /** Drops the unknowns below {@code number}, and every row that uses one. */
  public void forgetBelow(long number) {
    for (int slot = slots - 1; slot >= 0; slot--) {
      if (slot < slots && numbers[slot] != FREE && numbers[slot] < number) {
        for (int other = 0; other < slots; other++) {
          Row row = rows[other];
          if (row != null && row.factor(slot) != 0) {
            rows[other] = null;
            release(row);
          }
        }
        free(slot);
      }
    }
  }

  void clear() {
    forgetBelow(Long.MAX_VALUE);
    share.refund(numbers.length == 0 ? 0 : TABLE_FOOTPRINT);
    numbers = new long[0];
    rows = new Row[0];
  }

  private void insert(Row row) {
    byte[] before = row.factors.clone();
    int length = row.sum.length();
    for (int slot = 0; slot < slots; slot++) {
      Row pivotRow = rows[slot];
      if (pivotRow != null && before[slot] != 0) {
        addFactors(row, before[slot] & 0xFF, pivotRow);
        length = Math.max(length, pivotRow.sum.length());
      }
    }
    int pivot = -1;
    for (int slot = 0; slot < slots; slot++) {
      pivot = row.factor(slot) != 0 && (pivot < 0 || numbers[slot] < numbers[pivot]) ? slot : pivot;
    }
    if (pivot < 0) {
      release(row);
      return;
    }
    // The row is independent, so now apply the same steps to its bytes, in one pass.
    int scale = Gf256.divide(1, row.factor(pivot));
    combiner.begin(length).add(scale, row.sum.bytes());
    for (int slot = 0; slot < slots; slot++) {
      Row pivotRow = rows[slot];
      if (pivotRow != null && before[slot] != 0) {
        combiner.add(Gf256.multiply(scale, before[slot] & 0xFF), pivotRow.sum.bytes());
      }
      row.factors[slot] = (byte) Gf256.multiply(scale, row.factor(slot));
    }
    replaceSum(row, length);
    for (int slot = 0; slot < slots; slot++) {
      Row other = rows[slot];
      if (other != null && other.factor(pivot) != 0) {
        addTo(other, other.factor(pivot), row.sum.bytes(), length);
        addFactors(other, other.factor(pivot), row);
      }
    }
    rows[pivot] = row;
  }

  private void addFactors(Row to, int factor, Row from) {
    for (int slot = 0; slot < slots; slot++) {
      to.factors[slot] ^= (byte) Gf256.multiply(factor, from.factor(slot));
    }
  }

  private void addTo(Row row, int factor, byte[] bytes, int length) {
    int longest = Math.max(length, row.sum.length());
    combiner.begin(longest).add(1, row.sum.bytes()).add(factor, bytes);
    replaceSum(row, longest);
  }

  private void replaceSum(Row row, int length) {
    Symbol sum = share.newSymbol(length);
    combiner.finish(sum.bytes());
    row.sum.release();
    row.sum = sum;
  }

  private boolean isSolved(Row row, int pivot) {
    for (int slot = 0; slot < slots; slot++) {
      if (slot != pivot && row.factors[slot] != 0) {
        return false;
      }
    }
    return true;
  }

  private int claimSlot(long number) {
    int slot = slotOf(number);
    slot = slot >= 0 ? slot : slotOf(FREE);
    slot = slot >= 0 ? slot : slots++;
    numbers[slot] = number;
    return slot;
  }

  private int slotOf(long number) {
    for (int slot = 0; slot < slots; slot++) {
      if (numbers[slot] == number) {
        return slot;
      }
    }
    return -1;
  }

  private long used() {
    return LongStream.of(numbers).limit(slots).filter(number -> number != FREE).count();
  }

  private void free(int slot) {
    numbers[slot] = FREE;
    while (slots > 0 && numbers[slots - 1] == FREE) {
      slots--;
    }
  }

  private void release(Row row) {
    row.sum.release();
    share.refund(ROW_FOOTPRINT);
  }
}

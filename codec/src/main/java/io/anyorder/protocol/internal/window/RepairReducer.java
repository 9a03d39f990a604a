package io.anyorder.protocol.internal.window;

import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import org.jspecify.annotations.Nullable;

/**
 * Turns a repair into an equation for the missing sources, by taking the known ones out of it. It
 * has two steps, because most repairs cover no missing source and need not be copied.
 */
public final class RepairReducer {
  /** The sources that a decoder holds. */
  public interface Sources {
    /** The padded symbol, or null if it is not known. */
    byte @Nullable [] bytesOf(long number);
  }

  private final Combiner combiner;

  // A repair with more unknowns than fit is dropped.
  private final long[] unknowns = new long[Equations.MAX_UNKNOWNS / 2];
  private final int[] factors = new int[unknowns.length];
  private int unknownCount;
  private long last;
  private int count;
  private int tag;

  public RepairReducer(Combiner combiner) {
    this.combiner = combiner;
  }

  /**
   * Begins the repair of {@code count} sources up to {@code last}, and returns whether it can help.
   * It cannot if it needs a source below {@code floor}, which has been given up.
   */
  public boolean begin(Sources sources, long floor, long last, int count, int tag) {
    this.last = last;
    this.count = count;
    this.tag = tag;
    unknownCount = 0;
    for (int age = count - 1; age >= 0; age--) {
      if (sources.bytesOf(last - age) == null) {
        if (last - age < floor || unknownCount == unknowns.length) {
          return false;
        }
        unknowns[unknownCount] = last - age;
        factors[unknownCount++] = WindowFormat.factor(last, tag, age);
      }
    }
    return unknownCount > 0;
  }

  /** Adds the equation of the repair that was begun. The caller still owns the padded array. */
  public void finish(
      Sources sources, byte[] repair, int length, MemoryShare share, Equations equations) {
    combiner.begin(length).add(1, repair);
    for (int age = 0; age < count; age++) {
      byte[] known = sources.bytesOf(last - age);
      if (known != null) {
        combiner.add(WindowFormat.factor(last, tag, age), known);
      }
    }
    Symbol rest = share.newSymbol(length);
    combiner.finish(rest.bytes());
    equations.add(unknowns, factors, unknownCount, rest);
  }
}

package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.internal.memory.Symbol;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The working arrays of a {@link DecodeAttempt}, indexed by tag. Later attempts reuse them. */
final class DecodeTables {
  final @Nullable Symbol[] received;
  final @Nullable Symbol[] repaired;
  final boolean[] offered;
  final boolean[] usable;
  final byte[][] shards;

  DecodeTables(int tags) {
    received = new Symbol[tags];
    repaired = new Symbol[tags];
    offered = new boolean[tags];
    usable = new boolean[tags];
    shards = new byte[tags][];
  }

  /** Releases the symbols under the first {@code tags} tags, and empties those entries. */
  void release(int tags) {
    release(repaired, tags);
    release(received, tags);
    Arrays.fill(offered, 0, tags, false);
    Arrays.fill(usable, 0, tags, false);
    Arrays.fill(shards, 0, tags, null);
  }

  private static void release(@Nullable Symbol[] symbols, int tags) {
    for (int tag = 0; tag < tags; tag++) {
      Symbol symbol = symbols[tag];
      if (symbol != null) {
        symbol.release();
        symbols[tag] = null;
      }
    }
  }
}

package io.anyorder.protocol.internal;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The arrays that a {@link Decoding} works in, indexed by tag, and kept for the next one. */
final class DecodingTables {
  final @Nullable Symbol[] received;
  final @Nullable Symbol[] rebuilt;
  final boolean[] offered;
  final boolean[] usable;
  final byte[][] shards;

  DecodingTables(int tags) {
    received = new Symbol[tags];
    rebuilt = new Symbol[tags];
    offered = new boolean[tags];
    usable = new boolean[tags];
    shards = new byte[tags][];
  }

  /** Releases the symbols under the first {@code tags} tags, and empties those entries. */
  void release(int tags) {
    release(rebuilt, tags);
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

package io.anyorder.protocol.internal.codeword;

import io.anyorder.multiset.Multiset;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.runtime.Counters;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The multisets collected for the codewords of one packet, multiplicities kept. */
final class CodewordGroup {
  private static final int FOOTPRINT = 512;
  private static final int CODEWORD_FOOTPRINT = 256;
  private static final int SYMBOL_FOOTPRINT = 2 * Long.BYTES;

  private static final class Received {
    private long[] symbols = new long[4];
    private int count;
    private boolean tried;
    private @Nullable BigInteger digit;

    Multiset multiset() {
      return Multiset.of(Arrays.copyOf(symbols, count));
    }
  }

  private final CodewordFormat format;
  private final MemoryShare share;
  private final Map<Integer, Received> codewords = new HashMap<>();

  /** A frame may be wrong too, so frames vote on the packet's length. */
  private final Map<Integer, Integer> votes = new HashMap<>();

  private long charged;
  private boolean complete;

  CodewordGroup(CodewordFormat format, MemoryShare share) {
    this.format = format;
    this.share = share;
    charge(FOOTPRINT);
  }

  void addFrame(int packetLength) {
    if (!complete && votes.merge(packetLength, 1, Integer::sum) == 1) {
      charge(CODEWORD_FOOTPRINT);
    }
  }

  void addSymbol(int index, long symbol) {
    if (complete) {
      return;
    }
    Received word = codeword(index);
    // No code corrects this many insertions, even one that ignores duplicates.
    if (word.count > 4 * format.code.maxCardinality() + 64) {
      return;
    }
    if (word.count == word.symbols.length) {
      word.symbols = Arrays.copyOf(word.symbols, 2 * word.count);
    }
    word.symbols[word.count++] = symbol;
    word.tried = false;
    charge(SYMBOL_FOOTPRINT);
  }

  /** Returns the packet if every codeword decodes and the result passes its checksum. */
  byte @Nullable [] decode(Checksum checksum, Counters counters) {
    if (votes.isEmpty()) {
      return null;
    }
    int length = Collections.max(votes.entrySet(), Map.Entry.comparingByValue()).getKey();
    List<BigInteger> digits = new ArrayList<>();
    for (int index = 0; index < format.codewordsFor(length); index++) {
      // If no symbol arrived, the codeword is the empty multiset, which may be what was sent.
      Received word = codeword(index);
      if (!word.tried) {
        word.tried = true;
        word.digit = format.code.decode(word.multiset()).orElse(null);
      }
      if (word.digit == null) {
        return null;
      }
      digits.add(word.digit);
    }
    byte[] packet = format.join(digits, length);
    if (packet == null || !checksum.matches(packet, length)) {
      return null;
    }
    for (int index = 0; index < digits.size(); index++) {
      boolean intact = format.code.encode(digits.get(index)).equals(codeword(index).multiset());
      counters.add(Counter.CODEWORDS_CORRECTED, intact ? 0 : 1);
    }
    complete = true;
    codewords.clear();
    votes.clear();
    charge(FOOTPRINT - charged);
    return packet;
  }

  void release() {
    charge(-charged);
  }

  private Received codeword(int index) {
    return codewords.computeIfAbsent(
        index,
        unused -> {
          charge(CODEWORD_FOOTPRINT);
          return new Received();
        });
  }

  private void charge(long bytes) {
    charged += bytes;
    share.charge(bytes);
  }
}

package io.anyorder.sender.internal.files;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a receiver's answers say that it lacks of a round's files. */
final class Needs {
  private final long first;
  private final BitSet whole = new BitSet();
  private final Map<Integer, List<RangeSet.Range>> pieces = new HashMap<>();

  /** {@code first} is the index of the round's first entry. */
  Needs(long first) {
    this.first = first;
  }

  /** Takes the part of an answer that is about the round's {@code count} entries. */
  void add(Answer answer, int count) {
    for (Answer.Missing missing : answer.missing()) {
      long from = Math.max(0, missing.index() - first);
      long to = Math.min(count, missing.index() - first + missing.count());
      if (from < to && missing.pieces() == null) {
        whole.set((int) from, (int) to);
      } else if (from < to) {
        pieces.put((int) from, missing.pieces());
      }
    }
  }

  boolean lacks(int at) {
    return whole.get(at) || pieces.containsKey(at);
  }

  /** Nothing, for a file that it does not lack. */
  MissingList.Need of(int at, long size) {
    var need = new MissingList.Need(size, new RangeSet());
    for (RangeSet.Range run : pieces.getOrDefault(at, List.of())) {
      need.bytes()
          .add(
              run.start() * FileMessage.PIECE_SIZE,
              Math.min(size, run.end() * FileMessage.PIECE_SIZE));
    }
    return whole.get(at) ? MissingList.Need.ALL : need;
  }
}

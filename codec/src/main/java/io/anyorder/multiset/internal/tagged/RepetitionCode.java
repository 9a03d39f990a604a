package io.anyorder.multiset.internal.tagged;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Each symbol h + 1 times, which corrects h insertions and deletions. If h + 1 does not divide the
 * length, the last symbol fills the rest.
 */
record RepetitionCode(int q, int length, int corrects) implements SequenceCode {
  @Override
  public int dimension() {
    return length / (corrects + 1);
  }

  @Override
  public int[] encode(int[] message) {
    int[] word = new int[length];
    Arrays.setAll(word, i -> message[Math.min(i / (corrects + 1), message.length - 1)]);
    return word;
  }

  /** Cuts the word into one segment for each symbol, with the fewest insertions and deletions. */
  @Override
  public Optional<int[]> decode(int[] word) {
    if (Math.abs(word.length - length) > corrects) {
      return Optional.empty();
    }
    Map<Integer, Cut> cuts = Map.of(0, new Cut(0, 0, null));
    int[] counts = new int[q];
    for (int i = 0; i < dimension(); i++) {
      int copies = i < dimension() - 1 ? corrects + 1 : length - i * (corrects + 1);
      Map<Integer, Cut> next = new HashMap<>();
      cuts.forEach((start, cut) -> extend(word, start, cut, copies, counts, next));
      cuts = next;
    }
    return Optional.ofNullable(cuts.get(word.length)).map(this::messageOf);
  }

  /**
   * Adds each segment from {@code start} within the bound, by its end. Leaves {@code counts} zero.
   */
  private void extend(
      int[] word, int start, Cut before, int copies, int[] counts, Map<Integer, Cut> next) {
    int limit = Math.min(word.length, start + copies + corrects);
    int commonest = 0;
    for (int end = start + 1; end <= limit; end++) {
      int symbol = word[end - 1];
      counts[symbol]++;
      commonest = counts[symbol] > counts[commonest] ? symbol : commonest;
      int cost = before.cost() + (end - start) + copies - 2 * Math.min(copies, counts[commonest]);
      if (cost <= corrects) {
        next.merge(end, new Cut(cost, commonest, before), (a, b) -> a.cost() <= b.cost() ? a : b);
      }
    }
    for (int i = start; i < limit; i++) {
      counts[word[i]] = 0;
    }
  }

  private int[] messageOf(Cut last) {
    int[] message = new int[dimension()];
    Cut cut = last;
    for (int i = message.length - 1; i >= 0; i--) {
      message[i] = cut.symbol();
      cut = requireNonNull(cut.before());
    }
    return message;
  }

  /** The cheapest reading of a prefix: its cost, its last symbol, and the reading before that. */
  private record Cut(int cost, int symbol, @Nullable Cut before) {}
}

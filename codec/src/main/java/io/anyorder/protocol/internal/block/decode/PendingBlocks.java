package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One flow's undecoded blocks, by the number on the wire, oldest first. */
final class PendingBlocks {
  private final MemoryShare share;
  private final ObjectPool<Symbol[]> pages;
  private final Map<Integer, PendingBlock> blocks = new LinkedHashMap<>(4);
  private @Nullable PendingBlock latest;

  PendingBlocks(MemoryShare share, ObjectPool<Symbol[]> pages) {
    this.pages = pages;
    this.share = share;
  }

  boolean isEmpty() {
    return blocks.isEmpty();
  }

  PendingBlock open(int number) {
    if (latest == null || latest.number != number) {
      latest = blocks.computeIfAbsent(number, key -> new PendingBlock(key, share, pages));
    }
    return latest;
  }

  PendingBlock oldest() {
    return blocks.values().iterator().next();
  }

  List<PendingBlock> matching(Predicate<PendingBlock> test) {
    return blocks.values().stream().filter(test).toList();
  }

  /**
   * The blocks from {@code start} to just before {@code end}, in order, as the sequencer numbers
   * them.
   */
  List<PendingBlock> between(long start, long end, BlockSequencer numbering) {
    if (end <= start || blocks.isEmpty()) {
      return List.of();
    }
    if (end - start <= blocks.size()) {
      return LongStream.range(start, end)
          .filter(number -> numbering.extend((int) number) == number)
          .mapToObj(number -> blocks.get((int) number))
          .filter(Objects::nonNull)
          .toList();
    }
    return blocks.values().stream()
        .filter(block -> numbering.extend(block.number) >= start)
        .filter(block -> numbering.extend(block.number) < end)
        .sorted(Comparator.comparingLong(block -> numbering.extend(block.number)))
        .toList();
  }

  void release(PendingBlock block) {
    blocks.remove(block.number);
    block.release();
    latest = null;
  }
}

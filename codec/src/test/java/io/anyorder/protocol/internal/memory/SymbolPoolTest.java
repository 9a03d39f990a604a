package io.anyorder.protocol.internal.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.send.LinkSettings;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SymbolPoolTest {
  private static final int LENGTH = LinkSettings.DEFAULT.symbolSize();
  private static final int COST = MemoryBudget.cost(new Symbol(LENGTH));
  private static final int LIMIT = 48 << 20;
  private static final int FULL = LIMIT / COST;

  private final MemoryBudget memory = new MemoryBudget(LIMIT);
  private final MemoryShare share = new MemoryShare(memory);
  private final Set<Symbol> seen = new HashSet<>();

  @Test
  void withAReserveASecondGapTakesNoFreshMemory() {
    memory.reserve(1 << 20, LENGTH);
    holdAndRelease(FULL);
    assertThat(holdAndRelease(FULL)).isZero();
  }

  @Test
  void withoutAReserveThePoolKeepsAtMost32MiB() {
    holdAndRelease(FULL);
    assertThat(holdAndRelease(FULL)).isEqualTo(FULL - (32 << 20) / COST);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 100, 20_000})
  void aFullPoolEvictsLittleMoreThanOtherUsesNeed(int symbols) {
    memory.reserve(1 << 20, LENGTH);
    holdAndRelease(FULL);

    share.charge((long) symbols * COST);
    share.refund((long) symbols * COST);

    assertThat(holdAndRelease(FULL)).isBetween(symbols, symbols + FULL / 8 + 1);
  }

  /** Returns how many of the symbols it had not been given before. */
  private int holdAndRelease(int count) {
    List<Symbol> held = Stream.generate(() -> share.newSymbol(LENGTH)).limit(count).toList();
    int before = seen.size();
    seen.addAll(held);
    held.forEach(Symbol::release);
    return seen.size() - before;
  }
}

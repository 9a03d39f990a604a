package io.anyorder.protocol.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RangeSetTest {
  @Test
  void agreesWithABitSet() {
    Random random = new Random(1);
    RangeSet set = new RangeSet();
    BitSet bits = new BitSet();
    for (int step = 0; step < 5_000; step++) {
      int start = random.nextInt(40);
      int end = start + random.nextInt(8);
      assertThat(set.intersects(start, end)).isEqualTo(!bits.get(start, end).isEmpty());
      assertThat(set.gaps(start, end).size())
          .isEqualTo(end - start - bits.get(start, end).cardinality());
      assertThat(set.nextAbsent(start)).isEqualTo(bits.nextClearBit(start));

      boolean adds = random.nextBoolean();
      bits.set(start, end, adds);
      if (adds) {
        set.add(start, end);
      } else {
        set.remove(start, end);
      }

      assertThat(set.size()).isEqualTo(bits.cardinality());
      assertThat(set.bound()).isEqualTo(bits.length());
      assertThat(set.runCount()).isEqualTo(bits.stream().filter(bit -> !bits.get(bit + 1)).count());
    }
  }
}

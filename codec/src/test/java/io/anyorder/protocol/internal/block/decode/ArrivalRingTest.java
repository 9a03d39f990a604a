package io.anyorder.protocol.internal.block.decode;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class ArrivalRingTest {
  @Test
  void agreesWithASortedMapAsItGrowsAndShrinks() {
    Random random = new Random(1);
    ArrivalRing ring = new ArrivalRing();
    TreeMap<Long, BitSet> model = new TreeMap<>();
    long number = -50;
    for (int step = 0; step < 20_000; step++) {
      boolean growing = step / 300 % 2 == 0;
      if (model.isEmpty() || random.nextInt(4) < (growing ? 3 : 1)) {
        number += 1 + random.nextInt(2);
        BitSet tags = new BitSet();
        tags.set(random.nextInt(400));
        model.put(number, tags);
        ring.addCopyOf(new BlockArrivals(number, tags));
      } else {
        assertThat(ring.first().number()).isEqualTo(model.pollFirstEntry().getKey());
        ring.removeFirst();
      }

      long sought = number + 2 - random.nextInt(2 * model.size() + 5);
      BlockArrivals found = ring.find(sought);
      assertThat(found == null ? null : found.tags).isEqualTo(model.get(sought));
      assertThat(ring.size()).isEqualTo(model.size());
    }
  }
}

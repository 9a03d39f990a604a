package io.anyorder.fec.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.gf65536.LongReedSolomon;
import io.anyorder.fec.internal.kernel.Kernels;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A shard that ends early must decode just as it would with its zeros written out. */
class ShortShardTest {
  private final Random random = new Random(1);

  @ParameterizedTest
  @CsvSource({"short,plain,60", "short,'',60", "long,plain,100", "long,'',200"})
  void shardsOfUnevenLengthAreLocatedAndRebuilt(String field, String kernel, int trials) {
    BlockCode code =
        field.equals("short")
            ? new ReedSolomon(Kernels.kernel(kernel))
            : new LongReedSolomon(kernel, new Random(2));
    for (int trial = 0; trial < trials; trial++) {
      int k = 1 + random.nextInt(150);
      int m = 1 + random.nextInt(40);
      check(code, k, m, 2 + 2 * random.nextInt(trial % 2 == 0 ? 400 : 2500));
    }
  }

  private void check(BlockCode code, int k, int m, int length) {
    int room = BlockCode.padded(length);
    byte[][] sent = Block.randomShards(random, k + m, length);
    int[] ends = new int[k + m];
    int longOneIn = random.nextBoolean() ? 1 : 50;
    for (int tag = 0; tag < k + m; tag++) {
      int most = random.nextInt(longOneIn) == 0 ? room : 64;
      ends[tag] = tag < k ? 64 * random.nextInt(most / 64 + 1) : room;
      Arrays.fill(sent[tag], ends[tag], room, (byte) 0);
    }
    code.encode(sent, k, m, length);

    int wrong = random.nextInt(m / 2 + 1);
    int[] damaged = random.ints(0, k + m).distinct().limit(m - wrong).toArray();
    for (boolean thorough : new boolean[] {true, false}) {
      byte[][] shards = new byte[k + m][];
      Arrays.setAll(shards, tag -> Arrays.copyOf(sent[tag], ends[tag]));
      boolean[] usable = new boolean[k + m];
      Arrays.fill(usable, true);
      for (int i = 0; i < damaged.length; i++) {
        usable[damaged[i]] = i < wrong;
        shards[damaged[i]] = Arrays.copyOf(sent[damaged[i]], Math.max(64, ends[damaged[i]]));
        shards[damaged[i]][0] ^= 1;
      }

      assertThat(code.locate(shards, usable, k, m, length, thorough)).isEqualTo(wrong);
      Arrays.stream(damaged).forEach(tag -> shards[tag] = new byte[room]);
      code.rebuild(shards, usable, k, m, length);

      assertThat(Arrays.stream(damaged).filter(t -> t < k && !Arrays.equals(shards[t], sent[t])))
          .as("wrong tags at %d+%d of %d bytes", k, m, length)
          .isEmpty();
    }
  }
}

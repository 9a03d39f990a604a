package io.anyorder.fec.internal.gf65536;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.anyorder.fec.internal.BlockCode;
import java.util.Arrays;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LongReedSolomonTest {
  private final Random random = new Random(1);
  private final LongReedSolomon code = new LongReedSolomon("plain", new Random(2));

  @ParameterizedTest
  @CsvSource({
    "1,1,2",
    "1,16383,2",
    "3,2,65536",
    "10,4,1216",
    "64,64,258",
    "100,300,66",
    "300,100,320",
    "40,16344,4",
    "1024,150,6"
  })
  void parityIsThePolynomialAtThePointOfItsTag(int k, int m, int length) {
    byte[][] shards = encoded(k, m, length);
    for (int tag : new int[] {k, k + random.nextInt(m), k + m - 1}) {
      assertThat(shards[tag]).isEqualTo(SlowLongCode.shard(shards, k, tag));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "4096,600,1216,600",
    "4096,600,64,1",
    "8192,8192,2,8192",
    "16383,1,2,1",
    "1,16000,62,1",
    "3,16000,300,3",
    "700,15000,2,700",
    "3500,600,130,600",
    "5,0,2,0"
  })
  void rebuildsWithUnusableParityAbsent(int k, int m, int length, int lost) {
    checkRebuild(k, m, length, lost);
  }

  @ParameterizedTest
  @CsvSource({"3,2,2", "40,30,322", "20,13,1216"})
  void theFastestKernelGivesTheSameParity(int k, int m, int length) {
    byte[][] original = encoded(k, m, length);
    byte[][] shards = copy(original);
    Arrays.stream(shards, k, k + m).forEach(random::nextBytes);
    new LongReedSolomon("").encode(shards, k, m, length);
    assertThat(shards).isDeepEqualTo(original);
  }

  @Test
  void rebuildsBlocksOfManyShapes() {
    for (int trial = 0; trial < 500; trial++) {
      int k = 1 + random.nextInt(1 << random.nextInt(9));
      int m = 1 + random.nextInt(1 << random.nextInt(9));
      checkRebuild(k, m, 2 + 2 * random.nextInt(200), 1 + random.nextInt(Math.min(k, m)));
    }
  }

  @ParameterizedTest
  @CsvSource({"4096,600,1216,0", "1,2,2,0", "1,16000,600,15990", "20,13,130,2", "300,500,64,99"})
  void locatesHalfAsManyWrongShardsAsThereAreChecks(int k, int m, int length, int lost) {
    byte[][] original = encoded(k, m, length);
    int wrong = (m - lost) / 2;
    for (boolean rankOne : new boolean[] {true, false}) {
      byte[][] shards = copy(original);
      int[] tags = pick(0, k + m, lost + wrong);
      for (int i = 0; i < tags.length; i++) {
        shards[tags[i]][rankOne ? 0 : i % length] ^= 1;
      }
      for (boolean thorough : new boolean[] {true, false}) {
        boolean[] usable = allBut(k + m, Arrays.copyOf(tags, lost));
        assertThat(code.locate(shards, usable, k, m, length, thorough)).isEqualTo(wrong);
        assertThat(usable).isEqualTo(allBut(k + m, tags));
      }
    }
  }

  @Test
  void thoroughSearchFindsAnErrorThatCancelsInTheFoldAndInItsFirstRound() {
    RandomGenerator equalWeightsAtFirst =
        new RandomGenerator() {
          private int calls;

          @Override
          public long nextLong() {
            return calls++ < 64 ? 0 : random.nextLong();
          }
        };
    byte[][] shards = encoded(20, 4, 128);
    shards[3][0] ^= 1;
    shards[3][64] ^= 1;
    assertThat(code.locate(shards, allBut(24), 20, 4, 128, false)).isZero();
    shards[22][5] ^= 1;
    boolean[] usable = allBut(24);
    LongReedSolomon unlucky = new LongReedSolomon("plain", equalWeightsAtFirst);
    assertThat(unlucky.locate(shards, usable, 20, 4, 128, true)).isEqualTo(2);
    assertThat(usable).isEqualTo(allBut(24, 3, 22));
  }

  @Test
  void refusalLeavesTheFlagsAlone() {
    byte[][] shards = encoded(50, 20, 64);
    for (int tag : pick(0, 70, 30)) {
      random.nextBytes(shards[tag]);
    }
    boolean[] usable = allBut(70);
    assertThat(code.locate(shards, usable, 50, 20, 64, true)).isEqualTo(-1);
    assertThat(usable).containsOnly(true);
  }

  @ParameterizedTest
  @CsvSource({"0,1,2", "1,-1,2", "16384,1,2", "1,1,0", "1,1,3", "1,1,65538", "1,1,66"})
  void refusesBadSizesAndShortShards(int k, int m, int length) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.encode(new byte[2][64], k, m, length));
  }

  @Test
  void needsAsManyShardsAsThereIsData() {
    byte[][] shards = encoded(2, 1, 2);
    assertThat(code.locate(shards, allBut(3, 0), 2, 1, 2, true)).isZero();
    assertThat(code.locate(shards, allBut(3, 0, 1), 2, 1, 2, true)).isEqualTo(-1);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.rebuild(shards, allBut(3, 0, 1), 2, 1, 2));
  }

  private void checkRebuild(int k, int m, int length, int lost) {
    byte[][] original = encoded(k, m, length);
    byte[][] shards = copy(original);
    boolean[] usable = allBut(k + m, pick(k, k + m, m - lost));
    Arrays.setAll(shards, tag -> usable[tag] ? shards[tag] : null);
    for (int tag : pick(0, k, lost)) {
      usable[tag] = false;
      random.nextBytes(shards[tag]);
    }
    code.rebuild(shards, usable, k, m, length);
    assertThat(IntStream.range(0, k).filter(tag -> !Arrays.equals(shards[tag], original[tag])))
        .as("wrong tags at %d+%d", k, m)
        .isEmpty();
  }

  private byte[][] encoded(int k, int m, int length) {
    byte[][] shards = new byte[k + m][BlockCode.padded(length)];
    Arrays.stream(shards).forEach(random::nextBytes);
    for (int tag = 0; tag < k; tag++) {
      Arrays.fill(shards[tag], length, shards[tag].length, (byte) 0);
    }
    code.encode(shards, k, m, length);
    return shards;
  }

  private int[] pick(int from, int to, int count) {
    return count == 0 ? new int[0] : random.ints(from, to).distinct().limit(count).toArray();
  }

  private static byte[][] copy(byte[][] shards) {
    return Arrays.stream(shards).map(byte[]::clone).toArray(byte[][]::new);
  }

  private static boolean[] allBut(int count, int... unusable) {
    boolean[] usable = new boolean[count];
    Arrays.fill(usable, true);
    for (int tag : unusable) {
      usable[tag] = false;
    }
    return usable;
  }
}

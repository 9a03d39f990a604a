package io.anyorder.fec.internal.gf256;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.anyorder.fec.internal.Block;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReedSolomonTest {
  private final Random random = new Random(1);
  private final ReedSolomon code = new ReedSolomon();

  @ParameterizedTest
  @CsvSource({
    "1,0,1",
    "1,1,1",
    "1,254,3",
    "254,1,64",
    "255,0,9",
    "10,4,1216",
    "32,8,65",
    "128,127,7",
    "3,2,65536"
  })
  void parityIsThePolynomialAtItsTag(int k, int m, int length) {
    Block block = Block.byDefinition(random, k, m, length);
    for (int tag = k; tag < k + m; tag++) {
      block.erase(tag);
    }
    code.encode(block.shards, k, m, length);
    assertThat(block.damagedTags(k + m)).isEmpty();
  }

  @Test
  void rebuildsEveryErasurePatternOfSmallBlocks() {
    for (int n = 1; n <= 9; n++) {
      for (int k = 1; k <= n; k++) {
        Block original = Block.byDefinition(random, k, n - k, 5);
        for (int pattern = 0; pattern < 1 << n; pattern++) {
          if (Integer.bitCount(pattern) <= n - k) {
            Block block = original.undamaged();
            for (int rest = pattern; rest != 0; rest &= rest - 1) {
              block.erase(Integer.numberOfTrailingZeros(rest));
            }
            block.rebuild(code);
            assertThat(block.damagedTags(k)).as("%s, pattern %x", block, pattern).isEmpty();
          }
        }
      }
    }
  }

  @Test
  void rebuildsRandomErasuresOfLargeBlocks() {
    for (int trial = 0; trial < 100; trial++) {
      int n = trial % 2 == 0 ? 255 : random.nextInt(2, 255);
      int k = random.nextInt(1, n);
      Block block = Block.encoded(code, random, k, n - k, random.nextInt(1, 300));
      int[] tags = block.shuffledTags(random);
      int erasures = trial % 3 == 0 ? random.nextInt(block.m) : block.m;
      for (int i = 0; i < erasures; i++) {
        block.erase(tags[i]);
      }
      block.rebuild(code);
      assertThat(block.damagedTags(k)).as("trial %d, %s", trial, block).isEmpty();
    }
  }

  @Test
  void rebuildTouchesOnlyTheLowestUsableTagsAndTheMissingData() {
    Block block = Block.byDefinition(random, 3, 4, 20);
    block.erase(1);
    block.erase(3);
    block.shards[5][0] ^= 1;
    block.shards[6] = null;
    block.rebuild(code);
    assertThat(block.damagedTags(7)).containsExactly(3, 5, 6);
    assertThat(block.unusableTags()).containsExactly(1, 3);
  }

  @Test
  void refusesToRebuildFromTooFewShards() {
    Block block = Block.byDefinition(random, 3, 1, 20);
    block.erase(0);
    block.erase(3);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> block.rebuild(code))
        .withMessage("repair needs 3 usable shards, not 2");
  }

  @ParameterizedTest
  @CsvSource({"0,1,1", "1,-1,1", "200,56,1", "2,2147483647,1", "1,1,0", "1,1,65537"})
  void refusesSizesOutOfRange(int k, int m, int length) {
    byte[][] shards = new byte[256][64];
    boolean[] usable = new boolean[256];
    assertThatIllegalArgumentException().isThrownBy(() -> code.encode(shards, k, m, length));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.rebuild(shards, usable, k, m, length));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> code.locate(shards, usable, k, m, length, true));
  }

  @Test
  void refusesAnyShardWithoutRoomForItsPadding() {
    for (int tag = 0; tag < 3; tag++) {
      Block block = Block.byDefinition(random, 2, 1, 100);
      block.shards[tag] = new byte[100];
      String message = "shard " + tag + " has room for 100 bytes and needs 128";
      assertThatIllegalArgumentException()
          .isThrownBy(() -> code.encode(block.shards, 2, 1, 100))
          .withMessage(message);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> block.locate(code, false))
          .withMessage(message);
      block.usable[0] = false;
      assertThatIllegalArgumentException()
          .isThrownBy(() -> block.rebuild(code))
          .withMessage(message);
    }
  }
}

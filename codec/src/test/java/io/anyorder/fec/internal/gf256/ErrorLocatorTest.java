package io.anyorder.fec.internal.gf256;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.fec.internal.Block;
import io.anyorder.fec.internal.SlowField;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.ValueSource;

class ErrorLocatorTest {
  private final Random random = new Random(2);
  private final ReedSolomon code = new ReedSolomon();

  @ParameterizedTest
  @CsvFileSource(resources = "located.csv", numLinesToSkip = 1)
  void agreesWithKnownAnswers(int k, String tagList, String sent, String received, String wrong) {
    int[] tags = numbers(tagList);
    int length = sent.indexOf(' ') / 2;
    int m = ReedSolomon.MAX_SHARDS - k;
    byte[][] shards = shards(tags, received);
    boolean[] usable = new boolean[k + m];
    Arrays.stream(tags).forEach(tag -> usable[tag] = true);

    assertThat(code.locate(shards, usable, k, m, length, true)).isEqualTo(numbers(wrong).length);
    assertThat(Arrays.stream(tags).filter(tag -> !usable[tag]).toArray()).isEqualTo(numbers(wrong));

    code.rebuild(shards, usable, k, m, length);
    code.encode(shards, k, m, length);
    byte[][] expected = shards(tags, sent);
    Arrays.stream(tags).forEach(tag -> assertThat(shards[tag]).isEqualTo(expected[tag]));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
  void findsEveryPatternOfErasuresAndErrorsWithinTheBound(int n) {
    for (int k = 1; k <= n; k++) {
      Block original = Block.byDefinition(random, k, n - k, 2);
      for (int erased = 0; erased < 1 << n; erased++) {
        for (int wrong = 0; wrong < 1 << n; wrong++) {
          int cost = Integer.bitCount(erased) + 2 * Integer.bitCount(wrong);
          if ((erased & wrong) == 0 && cost <= n - k) {
            for (int rank = 1; rank <= 2; rank++) {
              Block block = original.undamaged();
              Arrays.stream(bits(erased)).forEach(block::erase);
              addErrors(block, bits(wrong), rank);
              assertLocated(block, bits(wrong).length, rank == 1);
            }
          }
        }
      }
    }
  }

  @Test
  void findsEveryValueOfTwoErrorsInOneSymbolShards() {
    Block original = Block.byDefinition(random, 2, 4, 1);
    for (int first = 1; first < 256; first++) {
      for (int second = 1; second < 256; second++) {
        Block block = original.undamaged();
        block.shards[0][0] ^= (byte) first;
        block.shards[3][0] ^= (byte) second;
        block.locate(code, true);
        assertThat(block.unusableTags()).isEqualTo(new int[] {0, 3});
      }
    }
  }

  @Test
  void findsAsManyErrorsAsTheirRankAllows() {
    for (int trial = 0; trial < 90; trial++) {
      int n = trial % 4 == 0 ? 255 : random.nextInt(4, 255);
      int k = random.nextInt(1, n - 2);
      Block block = Block.encoded(code, random, k, n - k, random.nextInt(n, 700));
      int[] tags = block.shuffledTags(random);
      int checks = random.nextInt(2, block.m + 1);
      Arrays.stream(tags, k + checks, n).forEach(block::erase);
      int[] ranks = {1, random.nextInt(1, checks), checks - 1};
      int rank = ranks[trial % 3];
      int errors = (checks + rank - 1) / 2;
      addErrors(block, Arrays.copyOf(tags, errors), rank);
      assertLocated(block, errors, true);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 8, 32, 60, 130, 254})
  void theFoldFindsRandomErrorsInAllButOneSpareShard(int m) {
    Block block = Block.encoded(code, random, 255 - m, m, 1216);
    Arrays.stream(block.shuffledTags(random), 0, m - 1)
        .forEach(tag -> random.nextBytes(block.shards[tag]));
    assertLocated(block, m - 1, false);
  }

  @Test
  void onlyTheThoroughSearchSeesErrorsThatCancelInTheFold() {
    Block block = Block.encoded(code, random, 32, 8, 1216);
    for (int tag : new int[] {0, 7, 31, 39}) {
      block.shards[tag][tag] ^= 0x10;
      block.shards[tag][tag + 640] ^= 0x10;
    }
    assertThat(block.locate(code, false)).isZero();
    assertLocated(block, 4, true);
  }

  @Test
  void joinsErrorsFromAllOverTheLongestShards() {
    Block block = Block.encoded(code, random, 5, 7, 65_536);
    int[] offsets = {0, 2047, 2048, 30_000, 63_488, 65_535};
    for (int i = 0; i < offsets.length; i++) {
      block.shards[2 * i][offsets[i]] ^= 1;
    }
    assertLocated(block, offsets.length, true);
  }

  @Test
  void oneStepPastTheBoundNeverPassesForFewerErrors() {
    // With an odd r, no codeword at all lies within (r - 1) / 2 of what arrived.
    for (int checks = 1; checks < 60; checks += 2) {
      Block block = Block.encoded(code, random, random.nextInt(1, 190), checks, 40);
      addErrors(block, Arrays.copyOf(block.shuffledTags(random), (checks + 1) / 2), 1);
      int marked = block.locate(code, true);
      assertThat(marked).as("%s", block).isIn(-1, (checks + 1) / 2);
      assertThat(block.unusableTags()).hasSize(Math.max(0, marked));
    }
  }

  @Test
  void aNearerCodewordWinsPastTheBound() {
    Block block = Block.encoded(code, random, 1, 4, 10);
    for (int tag = 0; tag < 3; tag++) {
      block.shards[tag][0] ^= 1;
    }
    assertThat(block.locate(code, true)).isEqualTo(2);
    assertThat(block.unusableTags()).containsExactly(3, 4);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 9, 100})
  void refusesAsManyIndependentErrorsAsSpareShards(int m) {
    Block block = Block.encoded(code, random, 20, m, 200);
    addErrors(block, Arrays.copyOf(block.shuffledTags(random), m), m);
    assertThat(block.locate(code, true)).isEqualTo(-1);
    assertThat(block.unusableTags()).isEmpty();
  }

  @Test
  void seesNothingInKShardsAndRefusesFewer() {
    Block block = Block.encoded(code, random, 3, 1, 10);
    block.shards[0][0] ^= 1;
    block.erase(1);
    assertThat(block.locate(code, true)).isZero();
    block.erase(2);
    assertThat(block.locate(code, true)).isEqualTo(-1);
  }

  private void assertLocated(Block block, int errors, boolean thorough) {
    int[] damaged = block.damagedTags(block.k + block.m);
    assertThat(block.locate(code, thorough)).as("%s", block).isEqualTo(errors);
    assertThat(block.unusableTags()).as("%s", block).isEqualTo(damaged);
    block.rebuild(code);
    assertThat(block.damagedTags(block.k)).as("%s", block).isEmpty();
  }

  /** Adds multiples of {@code rank} independent patterns, each tag taking one of them in turn. */
  private void addErrors(Block block, int[] tags, int rank) {
    byte[][] patterns = Block.randomShards(random, rank, block.length);
    for (int i = 0; i < rank; i++) {
      Arrays.fill(patterns[i], 0, i, (byte) 0);
      patterns[i][i] |= 1;
    }
    for (int i = 0; i < tags.length; i++) {
      int scale = random.nextInt(1, 256);
      for (int j = 0; j < block.length; j++) {
        block.shards[tags[i]][j] ^= (byte) SlowField.multiply(scale, patterns[i % rank][j] & 0xFF);
      }
    }
  }

  private static int[] bits(int mask) {
    return IntStream.range(0, 8).filter(bit -> (mask >> bit & 1) != 0).toArray();
  }

  private static int[] numbers(String list) {
    return list == null
        ? new int[0]
        : Arrays.stream(list.split(" ")).mapToInt(Integer::parseInt).toArray();
  }

  private static byte[][] shards(int[] tags, String hexList) {
    byte[][] shards = new byte[ReedSolomon.MAX_SHARDS][64];
    String[] hex = hexList.split(" ");
    for (int i = 0; i < tags.length; i++) {
      shards[tags[i]] = Arrays.copyOf(HexFormat.of().parseHex(hex[i]), 64);
    }
    return shards;
  }
}

package io.anyorder.common.internal.compression;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CompressionTest {
  /** A zstd frame of one block, which repeats the letter a 100 times. */
  private static final String FRAME = "28b52ffd0000" + "230300" + "61";

  private static ByteBuf bytes(String hex) {
    return Unpooled.wrappedBuffer(HexFormat.of().parseHex(hex));
  }

  @Test
  void goldenMessages() {
    ByteBuf original = bytes("61".repeat(100));
    assertThat(Compression.expand(bytes("03000064" + FRAME))).isEqualTo(original);
    ByteBuf compressed = Compression.compress(original.copy());
    assertThat(ByteBufUtil.hexDump(compressed)).startsWith("0300006428b52ffd").hasSizeLessThan(60);
    assertThat(Compression.expand(compressed)).isEqualTo(original);
    assertThat(LineBatch.read(bytes("00" + "0161" + "00" + "ff000100" + "62".repeat(256))))
        .containsExactly(bytes("61"), bytes(""), bytes("62".repeat(256)));
    assertThat(LineBatch.read(bytes("000261"))).isNull();
  }

  /** Pieces of text, runs and noise, which between them need every kind of block and table. */
  private static byte[] mixture(Random random) {
    byte[] bytes = new byte[64 + random.nextInt(Compression.MAX_SIZE - 63 >> random.nextInt(10))];
    int alphabet = 1 << random.nextInt(9);
    int longest = 2 << random.nextInt(12);
    for (int at = 0; at < bytes.length; ) {
      int distance = random.nextBoolean() ? random.nextInt(at + 1) : 0;
      for (int end = Math.min(bytes.length, at + random.nextInt(longest)); at < end; at++) {
        bytes[at] = distance > 0 ? bytes[at - distance] : (byte) random.nextInt(alphabet);
      }
    }
    return bytes;
  }

  private static ByteBuf fromReference(byte[] original) {
    try (var context = new ZstdCompressCtx().setLevel(3).setContentSize(false)) {
      return Unpooled.buffer()
          .writeByte(3)
          .writeMedium(original.length)
          .writeBytes(context.compress(original));
    }
  }

  @Test
  void itAgreesWithTheReferenceImplementationBothWays() {
    Random random = new Random(2);
    for (int i = 0; i < 2_000; i++) {
      byte[] original = mixture(random);
      ByteBuf message = Unpooled.wrappedBuffer(original);
      assertThat(Compression.expand(fromReference(original))).isEqualTo(message);
      ByteBuf sent = Compression.compress(message);
      if (sent != message) {
        byte[] frame = ByteBufUtil.getBytes(sent.skipBytes(4));
        assertThat(Arrays.mismatch(Zstd.decompress(frame, original.length), original)).isNegative();
      }
    }
  }

  @Test
  void aDamagedMessageThrowsNothingAndSpoilsNoOther() {
    Random random = new Random(3);
    for (int i = 0; i < 300; i++) {
      byte[] original = mixture(random);
      ByteBuf whole = fromReference(original);
      for (int trial = 0; trial < 30; trial++) {
        int at = random.nextInt(Math.min(whole.readableBytes(), 16 << random.nextInt(12)));
        Compression.expand(whole.copy().setByte(at, random.nextInt()));
      }
      assertThat(Compression.expand(whole)).isEqualTo(Unpooled.wrappedBuffer(original));
    }
  }

  @Test
  void whatDoesNotShrinkGoesAsItIs() {
    byte[] noise = new byte[65_536];
    new Random(1).nextBytes(noise);
    ByteBuf message = Unpooled.wrappedBuffer(noise);
    assertThat(Compression.compress(message)).isSameAs(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "03000063" + FRAME,
        "03000065" + FRAME,
        "03000000" + FRAME,
        "0300006428b52f",
        "0300"
      })
  void aMessageMustExpandToItsDeclaredSize(String hex) {
    assertThat(Compression.expand(bytes(hex))).isNull();
  }

  @ParameterizedTest
  @CsvSource({"131072, 131072, true", "131073, 131073, false", "131072, 16000000, false"})
  void nothingExpandsBeyondTheLimit(int declared, int size, boolean isAccepted) {
    ByteBuf message =
        Unpooled.buffer()
            .writeByte(3)
            .writeMedium(declared)
            .writeBytes(Zstd.compress(new byte[size]));
    assertThat(Compression.expand(message) != null).isEqualTo(isAccepted);
  }
}

package io.anyorder.daemon.internal.compression;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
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

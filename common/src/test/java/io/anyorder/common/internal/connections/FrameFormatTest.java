package io.anyorder.common.internal.connections;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrameFormatTest {
  private static final String ONE = "0000000000000001";
  private static final String TWO = "0000000000000002";
  private static final String NINE = "0000000000000009";

  private static ByteBuf bytes(String hex) {
    return Unpooled.wrappedBuffer(ByteBufUtil.decodeHexDump(hex));
  }

  private static void assertGolden(Frame frame, String hex) {
    ByteBuf written = FrameFormat.write(frame, UnpooledByteBufAllocator.DEFAULT);
    assertThat(ByteBufUtil.hexDump(written)).isEqualTo(hex);
    written.release();
    assertThat(FrameFormat.read(bytes(hex))).isEqualTo(frame);
  }

  @Test
  void eachKindHasItsBytes() {
    assertGolden(new Frame.Data(2, 9, bytes("6869")), "00" + TWO + NINE + "6869");
    assertGolden(new Frame.End(2, 9, true), "01" + TWO + NINE);
    assertGolden(new Frame.End(2, 9, false), "02" + TWO + NINE);
    assertGolden(new Frame.Census(9, Map.of(1L, 2L)), "03" + NINE + ONE + TWO);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "00" + ONE,
        "04" + ONE + ONE,
        "01" + ONE + ONE + "00",
        "00" + "0000000000000000" + ONE,
        "00" + "7fffffffffffffff" + ONE,
        "00" + ONE + "8000000000000000",
        "03" + NINE + ONE,
        "03" + TWO + TWO + ONE,
        "03" + NINE + TWO + ONE + ONE + ONE,
        "03" + NINE + ONE + "ffffffffffffffff"
      })
  void whatNoSenderWritesIsRefused(String hex) {
    assertThat(FrameFormat.read(bytes(hex))).isNull();
  }
}

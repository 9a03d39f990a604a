package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FileFormatTest {
  private static final List<Entry> ENTRIES =
      List.of(
          new Entry(Entry.Kind.INLINE, FileName.of("d/a"), true, 1_000, 2, "hi".getBytes(UTF_8)),
          new Entry(Entry.Kind.STREAMED, FileName.of("d/b"), false, 999, 70_000, new byte[32]),
          new Entry(Entry.Kind.FOLDER, FileName.of("d"), false, -1, 0, new byte[0]));

  /** Derived from the format's description; every release must go on reading it. */
  private static final String BATCH_BODY =
      "0007" + "050003642f61d00f026869" + "0202016201f0a204" + "00".repeat(32) + "000100cf0f00";

  private static byte[] goldenBatch() {
    byte[] body = HexFormat.of().parseHex(BATCH_BODY);
    return ByteBufUtil.getBytes(Unpooled.wrappedBuffer(body, FileFormat.sha256().digest(body)));
  }

  @Test
  void aBatchHasItsGoldenBytes() {
    ByteBuf out = Unpooled.buffer();
    FileFormat.writeBatch(out, 7, ENTRIES);
    assertThat(ByteBufUtil.getBytes(out)).isEqualTo(goldenBatch());
    assertThat(FileFormat.read(out))
        .usingRecursiveComparison()
        .isEqualTo(new FileMessage.Batch(7, ENTRIES));
    out.release();
  }

  @Test
  void aHandlingIsStatedOnceAndHoldsForTheRestOfItsBatch() {
    var secret = new Handling(0600, true, Handling.Sending.RESEND);
    List<Entry> entries =
        Stream.of("a", "b")
            .map(name -> new Entry(Entry.Kind.INLINE, FileName.of(name), secret, 0, 0, new byte[0]))
            .toList();
    ByteBuf out = Unpooled.buffer();
    FileFormat.writeBatch(out, 0, entries);
    assertThat(ByteBufUtil.hexDump(out, 0, out.readableBytes() - FileFormat.SHA_256_SIZE))
        .isEqualTo(
            "0000"
                + "01"
                + "80808080808080808000"
                + "8180808080808080807c"
                + "610000"
                + "010001620000");
    assertThat(FileFormat.read(out))
        .usingRecursiveComparison()
        .isEqualTo(new FileMessage.Batch(0, entries));
    out.release();
  }

  @Test
  void aPieceHasItsGoldenBytes() {
    ByteBuf out = Unpooled.buffer();
    FileFormat.writePieceHeader(out, 8, FileName.of("d/b"), 70_000, 65_536);
    assertThat(ByteBufUtil.hexDump(out.writeByte(0xEE))).isEqualTo("010803642f62f0a204808004ee");
    assertThat(FileFormat.read(out))
        .isEqualTo(
            new FileMessage.Piece(
                8,
                FileName.of("d/b"),
                70_000,
                65_536,
                Unpooled.wrappedBuffer(new byte[] {(byte) 0xEE})));
    out.release();
  }

  @Test
  void noChangedBitPassesAsABatch() {
    for (int bit = 0; bit < goldenBatch().length * Byte.SIZE; bit++) {
      byte[] damaged = goldenBatch();
      damaged[bit / Byte.SIZE] ^= (byte) (1 << bit % Byte.SIZE);
      assertThat(FileFormat.read(Unpooled.wrappedBuffer(damaged)) instanceof FileMessage.Batch)
          .isFalse();
    }
  }

  @Test
  void forgedBatchesAreReadOrRefusedButNeverThrow() {
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] body = HexFormat.of().parseHex(BATCH_BODY);
      for (int changes = 1 + random.nextInt(6); changes > 0; changes--) {
        body[random.nextInt(body.length)] = (byte) (random.nextBoolean() ? 0xFF : random.nextInt());
      }
      refused +=
          FileFormat.read(
                      Unpooled.wrappedBuffer(body, FileFormat.sha256().digest(body)).asReadOnly())
                  == null
              ? 1
              : 0;
    }
    assertThat(refused).isBetween(1, 19_999);
  }
}

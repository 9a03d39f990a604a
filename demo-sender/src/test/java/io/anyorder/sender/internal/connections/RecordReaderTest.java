package io.anyorder.sender.internal.connections;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RecordReaderTest {
  private RecordReader reader = new RecordReader();

  private List<String> read(String text) {
    reader.add(Unpooled.copiedBuffer(text, ISO_8859_1));
    return records();
  }

  private List<String> records() {
    List<String> records = new ArrayList<>();
    for (ByteBuf record; (record = reader.next()) != null; ) {
      records.add(record.toString(ISO_8859_1));
    }
    return records;
  }

  private void assertSplits(String text, String... expected) {
    for (int size = 1; size <= text.length(); size++) {
      reader = new RecordReader();
      List<String> records = new ArrayList<>();
      for (int at = 0; at < text.length(); at += size) {
        records.addAll(read(text.substring(at, Math.min(text.length(), at + size))));
      }
      assertThat(records).as("reads of %d", size).containsExactly(expected);
      assertThat(reader.isInRecord()).isFalse();
    }
  }

  @Test
  void eachFramingIsFoundWhereverTheReadsFall() {
    assertSplits("<14>a\n<14>b\n3 <1>\n", "<14>a\n", "<14>b\n", "3 <1>\n");
    assertSplits("<14>a\0<14>b\n<1>c\n\0", "<14>a\0", "<14>b\n<1>c\n\0");
    assertSplits("<14>a\0b\0<14>c\0", "<14>a\0", "b\0", "<14>c\0");
    assertSplits("7 <14>a\nb8 <14>\0 2 ", "<14>a\nb", "<14>\0 2 ");
    assertSplits(
        "5 <14>a\r\n5 <14>b\0<14>c\n9th\n1 d\n", "<14>a", "<14>b", "<14>c\n", "9th\n", "d");
  }

  @Test
  void textThatOnlyLooksLikeSyslogStaysLines() {
    assertThat(read("<14>a\0b\n")).containsExactly("<14>a\0b\n");
    assertSplits("150000 rows\n5 <14>a\n", "150000 rows\n", "5 <14>a\n");
    assertSplits("2 <b>\n", "2 <b>\n");
    assertSplits("a\0<14>b\n\n", "a\0<14>b\n", "\n");
  }

  @Test
  void aFirstRecordOfSeveralLinesWaitsForItsNulOrForAPause() {
    assertThat(read("<14>failed:\n150000 rows\n")).isEmpty();
    reader.tick();
    assertThat(records()).isEmpty();
    assertThat(read("left\0")).containsExactly("<14>failed:\n150000 rows\nleft\0");

    reader = new RecordReader();
    assertThat(read("<14>a\nb\nc")).isEmpty();
    reader.tick();
    reader.tick();
    assertThat(records()).containsExactly("<14>a\n", "b\n");
  }

  @Test
  void aSkippedRecordCostsNoOther() {
    read("12 <14>a\n");
    reader.skip();
    assertThat(read("3 <")).isEmpty();
    assertThat(reader.heldBytes()).isZero();
    assertThat(read("1>\n5 <14>b")).containsExactly("<14>b");

    reader = new RecordReader();
    read("<14>a\0<14>b");
    reader.skip();
    assertThat(read("\nc\0<14>d\0")).containsExactly("<14>d\0");
  }

  @Test
  void aCloseCannotEndACountedRecord() {
    read("9 <14>a");
    reader.close();
    assertThat(reader.rest()).isNull();
    assertThat(reader.isInRecord()).isTrue();
  }
}

package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecordLogTest {
  private static final String TITLE = "test 1";
  @TempDir Path folder;

  @Test
  void aTailTornAtAnyLengthLeavesTheWholeRecordsAndTakesMore() throws IOException {
    Path path = folder.resolve("log");
    List<String> records = List.of("one", "second", "3");
    List<Long> ends = new ArrayList<>();
    for (String record : records) {
      readAndAppend(path, record);
      ends.add(Files.size(path));
    }
    byte[] whole = Files.readAllBytes(path);
    for (int length = 0; length <= whole.length; length++) {
      // A crash of the machine may leave zeros in place of the tail.
      for (int padded : new int[] {length, length > TITLE.length() ? whole.length : length}) {
        Files.write(path, Arrays.copyOf(Arrays.copyOf(whole, length), padded));
        long kept = length;
        var expected =
            new ArrayList<>(
                records.subList(0, (int) ends.stream().filter(end -> end <= kept).count()));
        assertThat(readAndAppend(path, "new")).isEqualTo(expected);
        expected.add("new");
        assertThat(readAndAppend(path, "last")).isEqualTo(expected);
      }
    }
  }

  @Test
  void anyFlippedBitCostsAtMostItsRecordAndIsTold() throws IOException {
    Path path = folder.resolve("log");
    List<String> records = List.of("one", "second", "3");
    List<Long> ends = new ArrayList<>();
    for (String record : records) {
      readAndAppend(path, record);
      ends.add(Files.size(path));
    }
    byte[] whole = Files.readAllBytes(path);
    int version = TITLE.length() - 1;

    for (int bit = 0; bit < 8 * whole.length; bit++) {
      int at = bit / 8;
      byte[] damaged = whole.clone();
      damaged[at] ^= (byte) (1 << bit % 8);
      if (at == version && Character.isDigit(damaged[at])) {
        continue;
      }
      var expected = new ArrayList<>(records);
      if (at > TITLE.length()) {
        expected.remove((int) ends.stream().filter(end -> end <= at).count());
      }
      List<String> found = new ArrayList<>();

      try (RecordLog log =
          requireNonNull(
              RecordLog.open(
                  Files.write(path, damaged),
                  TITLE,
                  (offset, record) -> found.add(record.toString(UTF_8))))) {
        assertThat(log.isDamaged()).as("bit %d", bit).isTrue();
        assertThat(found).as("bit %d", bit).isEqualTo(expected);
      }
    }
  }

  @Test
  void aRecordThatWasCutShortIsNotDamage() throws IOException {
    Path path = folder.resolve("log");
    readAndAppend(path, "one");
    readAndAppend(path, "second");
    byte[] whole = Files.readAllBytes(path);

    for (int length = 0; length <= whole.length; length++) {
      Files.write(path, Arrays.copyOf(whole, length));
      try (RecordLog log = requireNonNull(RecordLog.open(path, TITLE, (offset, record) -> true))) {
        assertThat(log.isDamaged()).as("length %d", length).isFalse();
      }
    }
  }

  @Test
  void anEarlierVersionIsReadAndGetsTheNewTitleWithTheNextRecord() throws IOException {
    Path path = folder.resolve("log");
    readAndAppend(path, "old");
    List<String> found = new ArrayList<>();

    try (RecordLog log =
        requireNonNull(
            RecordLog.open(path, "test 2", (offset, bytes) -> found.add(bytes.toString(UTF_8))))) {
      assertThat(Files.readAllBytes(path)).startsWith("test 1".getBytes(UTF_8));
      log.append(Unpooled.copiedBuffer("new", UTF_8));
    }

    assertThat(found).containsExactly("old");
    assertThat(Files.readAllBytes(path)).startsWith("test 2".getBytes(UTF_8));
  }

  @Test
  void anotherVersionIsRefusedAndLeftAlone() throws IOException {
    Path path = Files.writeString(folder.resolve("log"), "test 2\nrecords");
    assertThatThrownBy(() -> readAndAppend(path, "new")).hasMessageContaining("later release");
    assertThat(path).hasContent("test 2\nrecords");
  }

  @Test
  void theFileIsLockedUntilClosedEvenAfterARewrite() throws IOException {
    Path path = folder.resolve("log");
    try (RecordLog log = requireNonNull(RecordLog.open(path, TITLE, (offset, record) -> true))) {
      assertThat(RecordLog.open(path, TITLE, (offset, record) -> true)).isNull();
      log.rewrite(next -> next.append(Unpooled.copiedBuffer("kept", UTF_8)));
      assertThat(RecordLog.open(path, TITLE, (offset, record) -> true)).isNull();
    }
    assertThat(readAndAppend(path, "new")).containsExactly("kept");
  }

  private static List<String> readAndAppend(Path path, String text) throws IOException {
    List<String> found = new ArrayList<>();
    try (RecordLog log =
        requireNonNull(
            RecordLog.open(path, TITLE, (offset, record) -> found.add(record.toString(UTF_8))))) {
      log.append(Unpooled.copiedBuffer(text, UTF_8));
    }
    return found;
  }
}

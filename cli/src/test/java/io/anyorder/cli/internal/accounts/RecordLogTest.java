package io.anyorder.cli.internal.accounts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.daemon.internal.files.RecordLog;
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

package io.anyorder.daemon.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MissingListTest {
  @TempDir Path folder;

  @Test
  void everyNameSurvivesARoundTrip() throws IOException {
    SortedMap<FileName, MissingList.Need> needs = new TreeMap<>();
    Stream.of(
            "a b",
            " lead",
            "trail ",
            "two  spaces",
            "new\nline",
            "back\\x41",
            "$1",
            "# x",
            "all x",
            "日本/é",
            "nb\u00a0sp",
            "\ufeff")
        .forEach(name -> needs.put(FileName.of(name), MissingList.Need.all()));
    needs.put(FileName.of(new byte[] {'l', (byte) 0xE9, ' ', '\\'}), MissingList.Need.all());

    assertThat(read((MissingList.header(3) + MissingList.lines(needs)).getBytes(UTF_8)))
        .containsOnlyKeys(needs.keySet());
  }

  @ParameterizedTest
  @CsvSource({"UTF-8,''", "UTF-8,\ufeff", "UTF-16LE,\ufeff", "UTF-16BE,''", "windows-1252,''"})
  void aListSavedByAnEditorReadsTheSame(String encoding, String mark) throws IOException {
    String text =
        mark
            + "# anyorder missing list, version 1 \r\n\r\n  ALL\té \r\n0 - 9 of 100 b\r20\u201329 of 100 b\nchecksum of 5 c";

    SortedMap<FileName, MissingList.Need> needs = read(text.getBytes(encoding));

    assertThat(MissingList.lines(needs).lines())
        .containsExactly("0-9 of 100 b", "20-29 of 100 b", "checksum of 5 c", "all é");
    assertThat(needs.get(FileName.of("b")).of(101).size())
        .as("a file whose size has changed")
        .isEqualTo(101);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"b", "all", "5-4 of 9 b", "0-9 of 9 b", "# anyorder missing list, version 2"})
  void aMalformedLineIsRefusedWithItsNumber(String line) {
    assertThatThrownBy(() -> read(("all a\n" + line).getBytes(UTF_8)))
        .hasMessageContaining("line 2");
  }

  private SortedMap<FileName, MissingList.Need> read(byte[] bytes) throws IOException {
    return MissingList.read(Files.write(folder.resolve("list"), bytes));
  }
}

package io.anyorder.common.internal.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
    List<MissingList.File> files = new ArrayList<>();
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
        .forEach(name -> files.add(whole(FileName.of(name), FileVersion.UNKNOWN)));
    files.add(whole(FileName.of(new byte[] {'l', (byte) 0xE9, ' ', '\\'}), FileVersion.UNKNOWN));

    assertThat(writeAndRead("", files)).isEqualTo(new MissingList("", files, List.of()));
  }

  @Test
  void theChannelAndEachVersionOfANameSurviveARoundTrip() throws IOException {
    FileName name = FileName.of("daily.csv");
    List<MissingList.File> files =
        List.of(
            whole(name, new FileVersion(-5, 7)),
            whole(name, new FileVersion(-5, -8)),
            whole(FileName.of("other"), FileVersion.UNKNOWN));
    assertThat(writeAndRead("reports", files))
        .isEqualTo(new MissingList("reports", files, List.of()));
  }

  @ParameterizedTest
  @CsvSource({"UTF-8,''", "UTF-8,\ufeff", "UTF-16LE,\ufeff", "UTF-16BE,''", "windows-1252,''"})
  void aListSavedByAnEditorReadsTheSame(String encoding, String mark) throws IOException {
    String text =
        mark
            + "# anyorder missing list, version 1 \r\n\r\n  ALL\té \r\n0 - 9 of 100 b\r20\u201329 of 100 b\nchecksum of 5 c";

    List<MissingList.File> files = read(text.getBytes(encoding)).files();

    assertThat(MissingList.lines(files).lines())
        .containsExactly("all é", "0-9 of 100 b", "20-29 of 100 b", "checksum of 5 c");
    assertThat(files.get(1).need().of(101).size())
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

  private static MissingList.File whole(FileName name, FileVersion version) {
    return new MissingList.File(name, version, MissingList.Need.ALL);
  }

  private MissingList writeAndRead(String channel, List<MissingList.File> files)
      throws IOException {
    return read(
        (MissingList.header(channel, 3, true, true) + MissingList.lines(files)).getBytes(UTF_8));
  }

  private MissingList read(byte[] bytes) throws IOException {
    return MissingList.read(Files.write(folder.resolve("list"), bytes));
  }
}

package io.anyorder.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SharedKeyTest {
  private static final String DIGITS = "00ff17a0".repeat(8);

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void aKeyIsReadHoweverItWasSaved(String encoding) throws IOException {
    for (String form :
        List.of("%s", "%s\n", "\uFEFF%s\r\n", "  %S \t\r\n\r\n", "\uFEFF# link A\r%s\u00A0")) {
      Path file = Files.write(folder.resolve("key"), form.formatted(DIGITS).getBytes(encoding));
      assertThat(SharedKey.read(file).toBytes()).asHexString().isEqualToIgnoringCase(DIGITS);
    }
  }

  @Test
  void anythingElseIsRefusedWithoutBeingQuoted() throws IOException {
    for (String text :
        List.of(
            "",
            "hunter2",
            DIGITS.substring(1),
            DIGITS + DIGITS,
            DIGITS + "g",
            DIGITS + " ".repeat(5000) + "0")) {
      Path file = Files.writeString(folder.resolve("key"), text);
      assertThatThrownBy(() -> SharedKey.read(file))
          .hasMessageContaining("needs 64 hexadecimal digits")
          .hasMessageNotContainingAny("hunter", "17a0");
    }
  }

  @Test
  void aWrittenKeyIsPrivateAndNeverReplaced() throws IOException {
    SharedKey key = SharedKey.generate();
    Path file = folder.resolve("key");
    key.write(file);
    assertThatThrownBy(() -> SharedKey.generate().write(file))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThat(SharedKey.read(file).toBytes())
        .isEqualTo(key.toBytes())
        .isNotEqualTo(SharedKey.generate().toBytes());
    assertThat(Files.getPosixFilePermissions(file))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
  }
}

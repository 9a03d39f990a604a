package io.anyorder.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;

/** A test whose commands all run in one temporary folder. File names are relative to it. */
abstract class InFolder {
  @TempDir Path folder;

  static byte[] random(int size, long seed) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  void write(String name, byte[] bytes) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    Files.write(folder.resolve(name), bytes);
  }

  void randomFile(String name, int size) throws IOException {
    write(name, random(size, name.hashCode()));
  }

  void awaitFile(String name) throws Exception {
    Job.await(() -> name, () -> Files.exists(folder.resolve(name)));
  }

  boolean hasPartFile(String inbox) {
    return folder
            .resolve(inbox)
            .toFile()
            .list((parent, name) -> new File(parent, name + "/0.part").exists())
            .length
        > 0;
  }

  void assertSame(String copy, String original) throws IOException {
    assertThat(Files.mismatch(folder.resolve(copy), folder.resolve(original)))
        .as(copy)
        .isEqualTo(-1);
  }

  /** A counter from a report. */
  long reported(String report, String name) throws IOException {
    Matcher value =
        Pattern.compile('"' + name + "\": *(\\d+)")
            .matcher(Files.readString(folder.resolve(report)));
    assertThat(value.find()).as(name).isTrue();
    return Long.parseLong(value.group(1));
  }
}

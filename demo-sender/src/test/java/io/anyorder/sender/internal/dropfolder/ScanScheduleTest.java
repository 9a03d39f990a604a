package io.anyorder.sender.internal.dropfolder;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A drop folder with many quiet subfolders, whose scans take 100 ms of virtual time. */
class ScanScheduleTest {
  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);
  private static final FileTime LONG_AGO = FileTime.from(Instant.ofEpochSecond(1_000_000));

  @TempDir Path root;
  private long now;
  private DropFolder folder;

  @BeforeEach
  void scanEmptiedFolders() throws IOException {
    for (int job = 0; job < 100; job++) {
      Files.createDirectories(root.resolve(".sent/job-" + job));
      Files.setLastModifiedTime(
          Files.createDirectory(root.resolve("job-" + job)),
          FileTime.fromMillis(LONG_AGO.toMillis() + job));
    }
    Files.setLastModifiedTime(root, LONG_AGO);
    var settings = new WatchSettings(root, Duration.ofSeconds(2), List.of(), null);
    folder = new DropFolder(settings, new Writers(settings), () -> now, Status.silent());
    assertThat(scan()).isEmpty();
  }

  @Test
  void aQuietFolderIsScannedSeldom() throws IOException {
    Files.writeString(root.resolve("job-0/f"), "text");
    now += 40 * SECOND;
    assertThat(folder.isScanDue()).isFalse();
    now += 20 * SECOND;
    assertThat(folder.isScanDue()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"f", "job-99/f"})
  void aFileAtTheTopOrInARecentFolderIsFoundAtOnceAndAgainWhenItHasSettled(String name)
      throws IOException {
    assertThat(folder.isScanDue()).isFalse();
    Files.writeString(root.resolve(name), "text");
    assertThat(folder.isScanDue()).isTrue();
    assertThat(scan()).isEmpty();
    assertThat(folder.isScanDue()).isFalse();

    now += 2 * SECOND;

    assertThat(folder.isScanDue()).isTrue();
    assertThat(scan()).containsExactly(name);
    assertThat(folder.isScanDue()).as("while the file waits").isTrue();
  }

  private List<String> scan() {
    long end = now + SECOND / 10;
    folder.scan(
        () -> {
          now = end;
          return false;
        },
        item -> false);
    return folder.ready(item -> true).stream().map(item -> item.name().text()).toList();
  }
}

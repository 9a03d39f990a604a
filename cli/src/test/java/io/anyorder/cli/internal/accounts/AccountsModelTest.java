package io.anyorder.cli.internal.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.util.Comparator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AccountsModelTest {
  private static final int HISTORIES = 10_000;
  private static final int BATCH = 100;

  private final Queue<String> failures = new ConcurrentLinkedQueue<>();

  @Test
  void theMissingListEqualsTheTruthAfterEveryHistory() {
    int withLosses = IntStream.range(0, HISTORIES / BATCH).parallel().map(this::runBatch).sum();
    assertThat(failures.size())
        .as(
            () ->
                failures.stream()
                    .sorted(Comparator.comparingInt(String::length))
                    .limit(5)
                    .collect(Collectors.joining("\n", "the shortest failures\n", "\n")))
        .isZero();
    assertThat(withLosses).isBetween(HISTORIES / 10, HISTORIES * 9 / 10);
  }

  /** Returns how many of the histories end with a missing file. */
  private int runBatch(int batch) {
    int withLosses = 0;
    try (FileSystem disk =
        Jimfs.newFileSystem(Configuration.unix().toBuilder().setBlockSize(512).build())) {
      for (int seed = batch * BATCH; seed < (batch + 1) * BATCH; seed++) {
        var history = new History(seed, disk.getPath("/" + seed));
        try {
          withLosses += history.run() ? 1 : 0;
        } catch (AssertionError | RuntimeException e) {
          failures.add(
              "seed " + seed + ": " + e.toString().replaceAll("\\s+", " ") + " after " + history);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return withLosses;
  }
}

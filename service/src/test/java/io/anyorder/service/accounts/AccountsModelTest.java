package io.anyorder.service.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AccountsModelTest {
  private static final int EFFORT = Integer.getInteger("anyorder.effort", 1);

  /** 10,000 at the effort of CI. */
  private static final int HISTORIES = 625 * EFFORT * EFFORT;

  private final Queue<String> failures = new ConcurrentLinkedQueue<>();

  @Test
  void theMissingListEqualsTheTruthAfterEveryHistory() {
    long withLosses = IntStream.range(0, HISTORIES).parallel().filter(this::run).count();

    assertThat(failures.size())
        .as(
            () ->
                failures.stream()
                    .sorted(Comparator.comparingInt(String::length))
                    .limit(5)
                    .collect(Collectors.joining("\n", "the shortest failures\n", "\n")))
        .isZero();
    assertThat(withLosses).isBetween(HISTORIES / 10L, HISTORIES * 9L / 10);
  }

  /** Returns whether the history ends with a missing file. */
  private boolean run(int seed) {
    try (var history = new History(seed)) {
      try {
        return history.run();
      } catch (AssertionError | Exception e) {
        failures.add("seed %d: %s after %s".formatted(seed, describe(e), history));
        return false;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String describe(Throwable failure) {
    String text = failure.toString().replaceAll("\\s+", " ");
    return failure instanceof AssertionError
        ? text
        : text + " at " + Stream.of(failure.getStackTrace()).limit(8).toList();
  }
}

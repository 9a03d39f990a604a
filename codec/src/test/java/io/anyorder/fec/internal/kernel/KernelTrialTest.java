package io.anyorder.fec.internal.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;

class KernelTrialTest {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  private long now;
  private final KernelTrial<Kernel> trial =
      new KernelTrial.Matrix(() -> now, nanos -> now += nanos);
  private final Kernel holder = fake(1, () -> 1000);

  @Test
  void waitsForAChallengerThatIsSlowUntilItIsCompiled() {
    assertThat(trial.beats(fake(1, () -> now < 3 * SECOND ? 100_000 : 300), holder)).isTrue();
    assertThat(now).isBetween(3 * SECOND, 4 * SECOND);
  }

  @Test
  void keepsTheHolderInANearTie() {
    assertThat(trial.beats(fake(1, () -> 950), holder)).isFalse();
  }

  @Test
  void givesUpOnAChallengerThatIsNeverCompiled() {
    assertThat(trial.beats(fake(1, () -> SECOND / 10), holder)).isFalse();
    assertThat(now).isLessThan(11 * SECOND);
  }

  @Test
  void rejectsAFastChallengerWithOtherBytes() {
    assertThat(trial.beats(fake(2, () -> 300), holder)).isFalse();
  }

  private Kernel fake(int result, LongSupplier nanosPerCall) {
    return (matrix, rows, columns, inputs, outputs, length) -> {
      outputs[0][0] = (byte) result;
      now += nanosPerCall.getAsLong();
    };
  }
}

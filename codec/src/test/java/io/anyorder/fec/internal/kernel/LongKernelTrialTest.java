package io.anyorder.fec.internal.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Arrays;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;

class LongKernelTrialTest {
  private static final long SECOND = Duration.ofSeconds(1).toNanos();

  private long now;
  private final KernelTrial<LongKernel> trial =
      new KernelTrial.Fft(() -> now, nanos -> now += nanos);
  private final LongKernel holder = new Fake(1, () -> 1000);

  @Test
  void waitsForAChallengerThatIsSlowUntilItIsCompiled() {
    assertThat(trial.beats(new Fake(1, () -> now < 3 * SECOND ? 100_000 : 300), holder)).isTrue();
    assertThat(now).isBetween(3 * SECOND, 4 * SECOND);
  }

  /** Such a lead is what the JIT gives when it has left some vectors on the heap. */
  @Test
  void givesUpOnAChallengerThatIsOnlySomewhatFaster() {
    assertThat(trial.beats(new Fake(1, () -> 600), holder)).isFalse();
    assertThat(now).isBetween(10 * SECOND, 11 * SECOND);
  }

  @Test
  void rejectsAFastChallengerWithOtherBytes() {
    assertThat(trial.beats(new Fake(2, () -> 300), holder)).isFalse();
  }

  /** Only its stores have a result and take time. */
  private final class Fake implements LongKernel {
    private final int result;
    private final LongSupplier nanosPerRow;

    Fake(int result, LongSupplier nanosPerRow) {
      this.result = result;
      this.nanosPerRow = nanosPerRow;
    }

    @Override
    public void store(int row, byte[] shard, int offset, int width, int constant) {
      Arrays.fill(shard, offset, offset + width, (byte) result);
      now += width > 0 ? nanosPerRow.getAsLong() : 0;
    }

    @Override
    public void reserve(int rows) {}

    @Override
    public void clear(int row, int count) {}

    @Override
    public void load(int row, byte[] shard, int offset, int width, int constant) {}

    @Override
    public void add(int to, int from, int count) {}

    @Override
    public void addProduct(int to, int from, int count, int constant) {}

    @Override
    public void butterflies(int start, int half, int constant) {}

    @Override
    public void inverseButterflies(int start, int half, int constant) {}
  }
}

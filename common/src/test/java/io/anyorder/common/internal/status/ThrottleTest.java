package io.anyorder.common.internal.status;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ThrottleTest {
  @Test
  void suppressedWarningsAreSummarisedSoonButSeldom() {
    List<String> lines = new ArrayList<>();
    AtomicLong now = new AtomicLong();
    Throttle throttle =
        new Throttle(
            lines::add,
            1,
            count -> count + " more warnings of the same kind were not shown",
            now::get);
    for (int second = 0; second < 9; second++) {
      now.set(TimeUnit.SECONDS.toNanos(second));
      throttle.warn(() -> "x");
      throttle.flushIfDue();
    }
    assertThat(lines).containsExactly("x", "2 more warnings of the same kind were not shown");
  }

  @Test
  void aFloodIsCutAndCounted() {
    List<String> lines = new ArrayList<>();
    AtomicLong now = new AtomicLong();
    Throttle throttle =
        new Throttle(
            lines::add,
            2,
            count -> count + " more warnings of the same kind were not shown",
            now::get);
    for (int i = 0; i < 1000; i++) {
      throttle.warn(() -> "x");
    }
    now.set(TimeUnit.SECONDS.toNanos(10));
    throttle.warn(() -> "y");
    throttle.warn(() -> "z");
    throttle.flush();
    assertThat(lines)
        .containsExactly(
            "x",
            "x",
            "y (and 998 more like it)",
            "1 more warnings of the same kind were not shown");
  }

  @Test
  void theSummaryHasADefaultWording() {
    List<String> lines = new ArrayList<>();
    Throttle throttle = new Throttle(lines::add, 1);
    throttle.warn(() -> "x");
    throttle.warn(() -> "y");
    throttle.flush();
    assertThat(lines).containsExactly("x", "1 more warnings of the same kind were not shown");
  }
}

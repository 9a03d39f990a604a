package io.anyorder.cli.internal.events;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ThrottleTest {
  private final List<String> lines = new ArrayList<>();
  private final AtomicLong now = new AtomicLong();

  private Throttle throttle(int limit) {
    return new Throttle(
        lines::add,
        limit,
        count -> count + " more warnings of the same kind were not shown",
        now::get);
  }

  @Test
  void suppressedWarningsAreSummarisedSoonButSeldom() {
    Throttle throttle = throttle(1);
    for (int second = 0; second < 9; second++) {
      now.set(TimeUnit.SECONDS.toNanos(second));
      throttle.log("x", true);
      throttle.flushIfDue();
    }
    assertThat(lines).containsExactly("x", "2 more warnings of the same kind were not shown");
  }

  @Test
  void aFloodIsCutAndCounted() {
    Throttle throttle = throttle(2);
    for (int i = 0; i < 1000; i++) {
      throttle.log("x", true);
    }
    now.set(TimeUnit.SECONDS.toNanos(10));
    throttle.log("y", true);
    throttle.log("z", true);
    throttle.flush();
    assertThat(lines)
        .containsExactly(
            "x",
            "x",
            "y (and 998 more like it)",
            "1 more warnings of the same kind were not shown");
  }

  @Test
  void aRepeatedLineCanCountAsAFloodAtOnce() {
    List<String> lines = new ArrayList<>();
    Throttle throttle = new Throttle(lines::add, 10, count -> count + " more");

    List.of("x", "x", "x", "y").forEach(line -> throttle.log(line, false));

    assertThat(lines).containsExactly("x", "y (and 2 more like it)");
  }
}

package io.anyorder.tunnel.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Event;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;

class SteadyLimitTest {
  private final List<Event> events = new ArrayList<>();
  private final SteadyLimit limit = new SteadyLimit(new Status(events::add));
  private long now;

  private void hold(OptionalInt bytes, int seconds) {
    for (int i = 0; i < 5 * seconds; i++) {
      limit.update(bytes, now += 200_000_000);
    }
  }

  @Test
  void reportsOnlyWhatIsSteadyAndNew() {
    hold(OptionalInt.empty(), 5);
    hold(OptionalInt.of(1185), 1);
    hold(OptionalInt.of(1405), 5);
    hold(OptionalInt.empty(), 5);
    hold(OptionalInt.of(1185), 1);
    hold(OptionalInt.of(1405), 5);
    hold(OptionalInt.of(1305), 5);

    assertThat(events)
        .containsExactly(new Event.DatagramLimit(1405), new Event.DatagramLimit(1305));
  }
}

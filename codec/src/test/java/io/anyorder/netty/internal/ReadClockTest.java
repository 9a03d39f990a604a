package io.anyorder.netty.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.testkit.VirtualClock;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

class ReadClockTest {
  private final VirtualClock ticker = new VirtualClock();
  private final EmbeddedChannel channel = ticker.newChannel();
  private final ReadClock clock =
      new ReadClock(channel.eventLoop(), new LoopClock(channel.eventLoop())::now);

  @Test
  void oneReadingServesAtMost32Packets() {
    for (int packet = 0; packet < 100; packet++) {
      assertThat(clock.now()).isEqualTo(packet / 32 * 32);
      ticker.advance(1);
    }
  }

  @Test
  void noReadingOutlivesItsTurnOfTheEventLoop() {
    for (int turn = 0; turn < 3; turn++) {
      assertThat(clock.now()).isEqualTo(turn);
      ticker.advance(1);
      channel.runPendingTasks();
    }
  }

  @Test
  void itCatchesUpWithAnExactTimeThatWasUsedMeanwhile() {
    clock.now();
    ticker.advance(5);
    clock.expire();

    assertThat(clock.now()).isEqualTo(5);
  }
}

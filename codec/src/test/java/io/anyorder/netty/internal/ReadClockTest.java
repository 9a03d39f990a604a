package io.anyorder.netty.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.concurrent.MockTicker;
import io.netty.util.concurrent.Ticker;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ReadClockTest {
  private final MockTicker ticker = Ticker.newMockTicker();
  private final EmbeddedChannel channel = EmbeddedChannel.builder().ticker(ticker).build();
  private final ReadClock clock = new ReadClock(channel.eventLoop());

  @Test
  void oneReadingServesAtMost32Packets() {
    for (int packet = 0; packet < 100; packet++) {
      assertThat(clock.now()).isEqualTo(packet / 32 * 32);
      ticker.advance(1, TimeUnit.NANOSECONDS);
    }
  }

  @Test
  void noReadingOutlivesItsTurnOfTheEventLoop() {
    for (int turn = 0; turn < 3; turn++) {
      assertThat(clock.now()).isEqualTo(turn);
      ticker.advance(1, TimeUnit.NANOSECONDS);
      channel.runPendingTasks();
    }
  }

  @Test
  void itCatchesUpWithAnExactTimeThatWasUsedMeanwhile() {
    clock.now();
    ticker.advance(5, TimeUnit.NANOSECONDS);
    clock.expire();

    assertThat(clock.now()).isEqualTo(5);
  }
}

package io.anyorder.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBufAllocator;
import org.junit.jupiter.api.Test;

class LeakCheckTest {
  @Test
  void failsForEachLeakAndOnlyThen() throws InterruptedException {
    LeakCheck check = new LeakCheck();
    try (LogTrap log = new LogTrap()) {
      ByteBufAllocator.DEFAULT.buffer();
      assertThatThrownBy(() -> check.afterAll(null)).hasMessageContaining("leaked buffers");
      ByteBufAllocator.DEFAULT.buffer().release();
      check.afterAll(null);
      ByteBufAllocator.DEFAULT.buffer();
      assertThatThrownBy(() -> check.afterAll(null)).hasMessageContaining("LeakCheckTest");
      assertThat(log.lines).hasSize(2);
    }
  }
}

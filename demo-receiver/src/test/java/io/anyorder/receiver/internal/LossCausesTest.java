package io.anyorder.receiver.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.wire.Label;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;

class LossCausesTest {
  private record Ended(
      long id,
      InetSocketAddress sender,
      Label label,
      long messageBytesSent,
      long plannedOutageNanos,
      long tagJumps,
      boolean discardedData,
      int longestPacket,
      long dataBytesArrived)
      implements Flow {}

  @Test
  void longPacketsOfAnotherFlowShowThatTheMtuIsNotTheCause() {
    var causes = new LossCauses();
    Flow lossy = flow(120_000, 60, 0);
    causes.noteLoss(lossy, 0, 2);
    causes.noteEnd(lossy, 120_000);
    assertThat(causes.missedLongerPackets(110)).isTrue();

    causes.noteEnd(flow(120_000, 1_200, 120_000), 0);
    assertThat(causes.missedLongerPackets(110)).isFalse();
  }

  private static Flow flow(long bytesSent, int longestPacket, long bytesArrived) {
    return new Ended(0, null, null, bytesSent, 0, 0, false, longestPacket, bytesArrived);
  }
}

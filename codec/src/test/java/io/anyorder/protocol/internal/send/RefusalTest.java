package io.anyorder.protocol.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.Unpooled;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A receiver that never answers, on a host that refuses at once while nobody listens. */
class RefusalTest {
  private static final long MILLISECOND = 1_000_000;
  private static final Asking ASKING =
      new Asking(Asking.Mode.UNICAST, Duration.ofSeconds(150), false, false);

  private final Sender sender =
      new Sender(LinkSettings.DEFAULT.withRate(1_000_000).withAsking(ASKING), new Counters(), null);
  private final Peer peer = sender.newPeer(false, 0.1).addPath(new Path(new Host(), 28));
  private final OutboundFlow flow =
      sender.open(
          FlowSettings.of(Content.STREAM, Coding.planned(Coding.DEFAULT_LOSS, 1e-9)), peer, 0);
  private boolean listens = true;
  private long now;

  @AfterEach
  void release() {
    sender.abort(new ClosedChannelException());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10, 49, 50, 51, 120, 400})
  void aReceiverThatLeavesAtTheEndIsNoRefusal(int endsAfterMillis) {
    write(3000);
    runMillis(endsAfterMillis);
    flow.end();
    while (flow.queuedBytes() > 0) {
      runMillis(1);
    }
    runMillis(1);
    listens = false;
    runMillis(2000);

    assertThat(peer.wayBack()).isNotEqualTo(WayBack.REFUSED);
    assertThat(flow.isFinished()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3000, 100_000})
  void aHostWhereNobodyHasEverListenedRefuses(int bytes) {
    listens = false;
    if (bytes > 0) {
      write(bytes);
    }
    flow.end();
    runMillis(20_000);

    assertThat(peer.wayBack()).isEqualTo(WayBack.REFUSED);
    assertThat(flow.isFinished()).isFalse();
  }

  private void write(int bytes) {
    flow.write(OutboundMessage.of(Unpooled.wrappedBuffer(new byte[bytes]), failure -> {}), now);
  }

  private void runMillis(long millis) {
    for (long end = now + millis * MILLISECOND;
        now < end;
        now = Math.min(end, sender.deadline(now))) {
      sender.transmit(now, 256);
    }
  }

  private final class Host implements Route {
    @Override
    public void send(byte[] packet, int length) {}

    @Override
    public HostReply askHost(byte[] packet, int length) {
      return length > 0 && !listens ? HostReply.REFUSED : HostReply.NONE;
    }
  }
}

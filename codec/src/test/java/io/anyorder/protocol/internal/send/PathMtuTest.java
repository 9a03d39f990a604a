package io.anyorder.protocol.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.AskingPeer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A stream to a receiver that answers, whose sender searches for the MTU, in virtual time. */
class PathMtuTest {
  private static final long MILLISECOND = 1_000_000;
  private static final long SECOND = 1000 * MILLISECOND;
  private static final int MESSAGES = 200;
  private static final byte[] MESSAGE = new byte[64 << 10];
  private static final InetSocketAddress SOURCE =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);
  private static final Asking ASKING =
      new Asking(Asking.Mode.UNICAST, Duration.ofSeconds(150), false, true);

  private record Arrival(long time, Runnable action) {}

  private final PriorityQueue<Arrival> arrivals =
      new PriorityQueue<>(Comparator.comparingLong(Arrival::time));
  private final Random random = new Random();
  private final Counters received = new Counters();
  private final Sender sender =
      new Sender(
          LinkSettings.DEFAULT.withRate(20_000_000).withAsking(ASKING), new Counters(), null);
  private final AskingPeer peer = (AskingPeer) sender.newPeer(false, 0.1);
  private final Receiver receiver =
      new Receiver(
          new ReceiverSettings(),
          received,
          new UnpooledByteBufAllocator(false),
          unused -> new Sink(),
          null,
          (reply, to) -> carry(() -> sender.handleReply(reply, reply.length, this.now)));
  private double loss;
  private long jitter = 1;
  private long narrowsAt = Long.MAX_VALUE;
  private int delivered;
  private long now;

  @AfterEach
  void release() {
    sender.abort(new ClosedChannelException());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4})
  void latePacketsNeitherLowerTheMtuNorCostManyCopies(int seed) {
    random.setSeed(seed);
    loss = 0.1;
    jitter = 20 * MILLISECOND;

    sendStream();

    assertThat(delivered).isEqualTo(MESSAGES);
    assertThat(peer.packetLength()).isEqualTo(1472);
    assertThat(received.get(Counter.PACKETS_DUPLICATE))
        .isLessThan(received.get(Counter.PACKETS_RECEIVED) / 10);
  }

  @ParameterizedTest
  @ValueSource(ints = {1000, 1500, 2200})
  void packetsThatAPathHasBecomeTooNarrowForCrossInFragments(int millis) {
    narrowsAt = millis * MILLISECOND;

    sendStream();

    assertThat(peer.packetLength()).isLessThanOrEqualTo(Limits.BASE_PAYLOAD);
    assertThat(delivered).isEqualTo(MESSAGES);
  }

  private void sendStream() {
    peer.addPath(new Path(new Hop(), 28));
    OutboundFlow flow =
        sender.open(
            FlowSettings.of(Content.STREAM, Coding.planned(Coding.DEFAULT_LOSS, 1e-9)), peer, 0);
    for (int written = 0; !flow.isFinished() && now < 60 * SECOND; now += MILLISECOND / 2) {
      if (written < MESSAGES && flow.queuedBytes() < 4 * MESSAGE.length) {
        flow.write(OutboundMessage.of(Unpooled.wrappedBuffer(MESSAGE), failure -> {}), now);
        written++;
      } else if (written == MESSAGES) {
        flow.end();
      }
      while (!arrivals.isEmpty() && arrivals.element().time <= now) {
        arrivals.remove().action.run();
      }
      sender.transmit(now, 256);
      receiver.handleTimeout(now);
    }
  }

  private void carry(Runnable onArrival) {
    if (random.nextDouble() >= loss) {
      arrivals.add(new Arrival(now + MILLISECOND + random.nextLong(jitter), onArrival));
    }
  }

  /** Once narrow, it drops long packets. It fragments them only after the search has noticed. */
  private final class Hop implements Route {
    @Override
    public void send(byte[] packet, int length) {
      if (fits(length) || peer.packetLength() <= Limits.BASE_PAYLOAD) {
        byte[] copy = Arrays.copyOf(packet, length);
        carry(() -> receiver.handlePacket(copy, length, SOURCE, now));
      }
    }

    @Override
    public void sendUnfragmented(byte[] packet, int length) {
      if (fits(length)) {
        send(packet, length);
      }
    }

    private boolean fits(int length) {
      return now < narrowsAt || length <= Limits.BASE_PAYLOAD;
    }
  }

  private final class Sink implements FlowSink {
    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      delivered++;
      body.release();
    }

    @Override
    public void lost(long first, long count) {}
  }
}

package io.anyorder.protocol.internal.receive;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.End;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.channels.ClosedChannelException;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A receiver warns before the parity gives out, and only then. The parity is planned for 5%. */
class MarginTest {
  private static final long TICK = 2_000_000;
  private static final int TICKS_PER_SECOND = 500;

  private final Counters counters = new Counters();
  private final Receiver receiver =
      new Receiver(
          new ReceiverSettings(),
          counters,
          ByteBufAllocator.DEFAULT,
          flow -> FlowSink.DISCARD,
          null,
          null);
  private final Random random = new Random(1);
  private Sender sender;
  private OutboundFlow flow;
  private int messageBytes;
  private int ticksPerMessage;
  private double loss = 0.05;
  private double burst = 1;
  private boolean wasLost;
  private long now;

  @AfterEach
  void release() {
    sender.abort(new ClosedChannelException());
    receiver.finish(now);
  }

  @ParameterizedTest
  @CsvSource({
    "500000, 65536, 1", "2000000, 65536, 1", "5000000, 65536, 1",
    "500000, 20000, 1", "2000000, 20000, 2", "5000000, 20000, 5",
    "500000, 100, 5", "2000000, 100, 50", "5000000, 100, 500"
  })
  void aRisingLossIsSeenTwoPointsBeforeTheFirstMessageIsLost(long rate, int bytes, int eachSecond) {
    open(rate, bytes, bytes > 60_000 ? TICKS_PER_SECOND : eachSecond);
    for (int second = 0; second < 60; second++) {
      assertThat(run(1).isSpent()).as("at the planned loss").isFalse();
    }
    assertThat(run(1).loss()).isBetween(0.03, 0.07);

    // It may flicker at first. The third point of amber is the first at which a loss may come.
    for (int amber = 0; amber < 2; amber = run(15).isSpent() ? amber + 1 : 0) {
      loss += 0.01;
      assertThat(loss).isLessThan(0.3);
    }
    assertThat(counters.get(Counter.MESSAGES_LOST)).isZero();

    loss = 0.05;
    assertThat(run(60).isSpent()).isFalse();
  }

  @Test
  void anOutageIsAGapAndNoFaultOfTheParity() {
    open(2_000_000, 65_536, TICKS_PER_SECOND);
    run(20);
    assertThat(receiver.margin().gapsSeen()).isZero();
    loss = 1;
    run(10);
    loss = 0.05;
    for (int second = 0; second < 20; second++) {
      assertThat(run(1).isSpent()).isFalse();
    }
    long gaps = receiver.margin().gapsSeen();
    run(5);

    assertThat(counters.get(Counter.MESSAGES_LOST)).isPositive();
    assertThat(receiver.margin().gapsSeen()).isPositive().isEqualTo(gaps);
  }

  @Test
  void aLossThatLetsNoBlockThroughIsSeenToo() {
    open(2_000_000, 65_536, TICKS_PER_SECOND);
    loss = 0.4;
    LossMargin.Reading reading = run(15);

    assertThat(counters.get(Counter.MESSAGES_DELIVERED)).isZero();
    assertThat(reading.isSpent()).isTrue();
    assertThat(reading.loss()).isBetween(0.35, 0.45);
    assertThat(receiver.margin().gapsSeen()).isPositive();
  }

  @ParameterizedTest
  @CsvSource({"1, true", "8, false"})
  void burstsSpendTheParityUnlessItIsPlannedForThem(double planned, boolean isSpent) {
    burst = planned;
    open(2_000_000, 65_536, TICKS_PER_SECOND);
    burst = 8;
    assertThat(run(120).isSpent()).isEqualTo(isSpent);
  }

  private void open(long rate, int bytes, int eachSecond) {
    messageBytes = bytes;
    ticksPerMessage = TICKS_PER_SECOND / eachSecond;
    sender = new Sender(LinkSettings.DEFAULT.withRate(rate), new Counters(), null);
    Coding coding = Coding.planned(new LinkLoss(loss, burst), Coding.DEFAULT_RISK);
    flow =
        sender.open(
            FlowSettings.of(Content.LINES, coding),
            new Peer(rate).addPath(new Path(this::carry, 28)),
            now);
  }

  private void carry(byte[] packet, int length) {
    double chance = burst == 1 ? loss : wasLost ? 1 - 1 / burst : loss / (1 - loss) / burst;
    wasLost = random.nextDouble() < chance;
    if (!wasLost) {
      receiver.handlePacket(Arrays.copyOf(packet, length), length, End.SENDER, now);
    }
  }

  private LossMargin.Reading run(int seconds) {
    for (int tick = 0; tick < seconds * TICKS_PER_SECOND; tick++, now += TICK) {
      if (tick % ticksPerMessage == 0 && flow.queuedBytes() < 1 << 18) {
        flow.write(
            OutboundMessage.of(Unpooled.wrappedBuffer(new byte[messageBytes]), failure -> {}), now);
      }
      sender.transmit(now, 256);
      receiver.handleTimeout(now);
    }
    return receiver.margin().read();
  }
}

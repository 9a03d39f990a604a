package io.anyorder.protocol.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.testkit.End;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Several flows and paths under one sender, in virtual time. */
class SenderTest {
  private static final long MILLISECOND = 1_000_000;
  private static final long SECOND = 1000 * MILLISECOND;
  private static final LinkSettings LINK = LinkSettings.DEFAULT.withRate(10_000_000);
  private static final FlowSettings BULK =
      FlowSettings.of(Content.STREAM, Coding.planned(Coding.DEFAULT_LOSS, 1e-9));

  private record Sent(int path, long flow, int length, long time) {}

  private final List<Sent> sent = new ArrayList<>();
  private final Random random = new Random(1);
  private Sender sender = new Sender(LINK, new Counters(), null);
  private long now;

  @ParameterizedTest
  @ValueSource(longs = {10_000_000, 2_000_000})
  void aFullFlowOfLowPriorityDelaysAnUrgentMessageByAtMostTwoPackets(long pathRate) {
    Peer peer = new Peer(pathRate).addPath(new Path(route(0), 28));
    OutboundFlow bulk = open(BULK.withPriority(FlowSettings.Priority.LOW), peer);
    OutboundFlow urgent = open(BULK.withEager(true).withPriority(FlowSettings.Priority.HIGH), peer);
    long packetNanos = 8L * LINK.mtu() * SECOND / pathRate;
    for (int i = 0; i < 100; i++) {
      run(50 * MILLISECOND + random.nextLong(50 * MILLISECOND), bulk);
      int before = sent.size();
      long writtenAt = now;
      urgent.write(message(40), now);
      run(30 * MILLISECOND, bulk);
      List<Sent> since = sent.subList(before, sent.size());
      Sent first =
          since.stream().filter(packet -> packet.flow == urgent.id).findFirst().orElseThrow();
      assertThat(since.indexOf(first)).isLessThanOrEqualTo(2);
      assertThat(first.time - writtenAt).isLessThanOrEqualTo(2 * packetNanos);
    }
    assertThat(rateOf(packet -> packet.flow == bulk.id)).isGreaterThan(0.9 * pathRate);
    sender.abort(new ClosedChannelException());
  }

  @Test
  void eachFlowHasItsOwnQueue() {
    Peer peer = new Peer(LINK.rate()).addPath(new Path(route(0), 28));
    OutboundFlow full = open(BULK, peer);
    OutboundFlow other = open(BULK, peer);
    full.write(message(1 << 20), now);
    assertThat(full.queuedBytes()).isGreaterThanOrEqualTo(1 << 20);
    assertThat(other.queuedBytes()).isZero();
    sender.abort(new ClosedChannelException());
  }

  @Test
  void flowsOfEqualPriorityShareTheRate() {
    Peer peer = new Peer(LINK.rate()).addPath(new Path(route(0), 28));
    OutboundFlow one = open(BULK, peer);
    OutboundFlow two = open(BULK, peer);
    run(10 * SECOND, one, two);
    assertThat(rateOf(packet -> packet.flow == one.id)).isBetween(4.8e6, 5.2e6);
    assertThat(rateOf(packet -> packet.flow == two.id)).isBetween(4.8e6, 5.2e6);
    sender.abort(new ClosedChannelException());
  }

  @Test
  void aChannelsFlowsShareItsCapAndOtherChannelsShareTheRest() {
    Peer peer = new Peer(LINK.rate()).addPath(new Path(route(0), 28));
    var capped =
        new FlowPlan(
            LINK.withRate(2_000_000),
            BULK.withChannel("a").withPriority(FlowSettings.Priority.HIGH));
    OutboundFlow small = sender.open(capped, new Counters(), peer, now);
    OutboundFlow large = sender.open(capped, new Counters(), peer, now);
    OutboundFlow one = open(BULK.withChannel("b"), peer);
    OutboundFlow two = open(BULK.withChannel("c"), peer);
    run(10 * SECOND, small, large, one, two);
    assertThat(rateOf(packet -> packet.flow == small.id || packet.flow == large.id))
        .isBetween(1.9e6, 2.05e6);
    assertThat(rateOf(packet -> packet.flow == small.id)).isBetween(0.8e6, 1.2e6);
    assertThat(rateOf(packet -> packet.flow == one.id)).isBetween(3.8e6, 4.2e6);
    assertThat(rateOf(packet -> packet.flow == two.id)).isBetween(3.8e6, 4.2e6);
    sender.abort(new ClosedChannelException());
  }

  @Test
  void aFlowBelowABusyOneGetsAPacketEachSecond() {
    Peer peer = new Peer(LINK.rate()).addPath(new Path(route(0), 28));
    OutboundFlow low = open(BULK.withPriority(FlowSettings.Priority.LOW), peer);
    run(10 * SECOND, open(BULK, peer), low);
    assertThat(sent.stream().filter(packet -> packet.flow == low.id).count()).isBetween(9L, 11L);
    sender.abort(new ClosedChannelException());
  }

  @Test
  void pathsWithoutAnswersShareTheRateEqually() {
    long[] rates = {LINK.rate() / 2, LINK.rate() / 2};
    Peer peer =
        new Peer(LINK.rate())
            .addPath(new Path(route(0), 28))
            .addPath(new Path(route(1), 28))
            .addPath(new Path(route(2), 28, true));
    run(10 * SECOND, open(BULK, peer));
    for (int path : List.of(0, 1)) {
      for (long tenth = 0; tenth < 100; tenth++) {
        long interval = tenth;
        double rate =
            100 * rateOf(packet -> packet.path == path && packet.time / (SECOND / 10) == interval);
        assertThat(rate / rates[path]).as("path %d", path).isBetween(0.85, 1.15);
      }
      assertThat(rateOf(packet -> packet.path == path) / rates[path]).isBetween(0.99, 1.01);
    }
    sender.abort(new ClosedChannelException());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void parityFollowsTheLossOfTwoPaths(boolean usesWindow) {
    var asking = new Asking(Asking.Mode.UNICAST, Duration.ofMinutes(1), true, false);
    sender = new Sender(LinkSettings.DEFAULT.withAsking(asking), new Counters(), null);
    var arrived = new BitSet();
    List<byte[]> replies = new ArrayList<>();
    var receiver =
        new Receiver(
            new ReceiverSettings().delivery(Delivery.EAGER),
            new Counters(),
            ByteBufAllocator.DEFAULT,
            unused ->
                (number, body, verified) -> {
                  arrived.set((int) number);
                  body.release();
                },
            null,
            (reply, to) -> replies.add(reply));
    Route lossy =
        (packet, length) -> {
          if (random.nextDouble() >= 0.2) {
            receiver.handlePacket(packet.clone(), length, End.SENDER, now);
          }
        };
    Coding coding = Coding.planned(new LinkLoss(0.01, 1), 1e-4).withWindow(usesWindow);
    OutboundFlow flow =
        open(
            FlowSettings.of(Content.DATAGRAMS, coding),
            sender.newPeer(false, 0.01).addPath(new Path(lossy, 28)).addPath(new Path(lossy, 28)));
    for (int millis = 0; millis < 21_000; millis++) {
      flow.write(message(500), now);
      run(MILLISECOND);
      receiver.handleTimeout(now);
      replies.forEach(reply -> sender.handleReply(reply, reply.length, now));
      replies.clear();
    }
    assertThat(arrived.get(5_000, 20_000).cardinality()).isGreaterThanOrEqualTo(14_925);
    sender.abort(new ClosedChannelException());
    receiver.finish(now);
  }

  private OutboundFlow open(FlowSettings settings, Peer peer) {
    return sender.open(settings, peer, now);
  }

  private Route route(int path) {
    return (packet, length) -> sent.add(new Sent(path, Header.flow(packet), length, now));
  }

  /** Lets time pass, and keeps the queues of these flows full. */
  private void run(long nanos, OutboundFlow... busy) {
    for (long end = now + nanos; now < end; now = Math.min(end, sender.deadline(now))) {
      for (OutboundFlow flow : busy) {
        while (flow.queuedBytes() <= 256 << 10 && !flow.isCongested()) {
          flow.write(message(16 << 10), now);
        }
      }
      sender.transmit(now, 256);
    }
  }

  /** The bits a second on the wire of some packets, over the whole run. */
  private double rateOf(Predicate<Sent> some) {
    return 8e9 * sent.stream().filter(some).mapToLong(packet -> packet.length + 28).sum() / now;
  }

  private static OutboundMessage message(int size) {
    return OutboundMessage.of(Unpooled.wrappedBuffer(new byte[size]), failure -> {});
  }
}

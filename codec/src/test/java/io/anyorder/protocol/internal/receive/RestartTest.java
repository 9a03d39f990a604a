package io.anyorder.protocol.internal.receive;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.Effort;
import io.anyorder.testkit.End;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A receiver that is stopped or killed and takes up its bookmarks, in virtual time. */
class RestartTest implements Bookmarks, FlowListener, FlowSink {
  private static final long MILLISECOND = 1_000_000;

  enum Kind {
    BLOCKS(false, Delivery.ORDERED, 0),
    EAGER_BLOCKS(false, Delivery.EAGER, 0),
    WINDOW(true, Delivery.ORDERED, 0),
    EAGER_WINDOW(true, Delivery.EAGER, 0),
    OUTAGE(false, Delivery.ORDERED, 1),
    EAGER_OUTAGE(false, Delivery.EAGER, 1);

    final boolean usesWindow;
    final Delivery delivery;
    final int outageSeconds;

    Kind(boolean usesWindow, Delivery delivery, int outageSeconds) {
      this.usesWindow = usesWindow;
      this.delivery = delivery;
      this.outageSeconds = outageSeconds;
    }
  }

  private final Map<Long, Bookmark> kept = new HashMap<>();
  private final List<byte[]> recording = new ArrayList<>();
  private final List<Long> delivered = new ArrayList<>();
  private final List<Long> lost = new ArrayList<>();
  private final List<Long> unheard = new ArrayList<>();
  private final ReceiverSettings settings = new ReceiverSettings().bookmarks(this);
  private long firstFreshEpoch;
  private Sender sender;
  private Receiver receiver;
  private Counters counters;
  private boolean isLinkUp = true;
  private boolean isDying;
  private int startsAtPacket = -1;
  private long now;

  @AfterEach
  void releaseAll() {
    sender.abort(new ClosedChannelException());
    stop();
  }

  @ParameterizedTest
  @EnumSource
  void aRestartOnACleanLinkLosesNothing(Kind kind) {
    OutboundFlow flow = begin(kind, SharedKey.generate());
    write(flow, 100);
    run(8_000);
    stop();
    run(7_000);
    start();
    write(flow, 30);
    flow.end();
    run(30_000);

    assertThat(delivered).isEqualTo(range(0, 130));
    assertThat(lost).isEmpty();
    assertThat(unheard).isEmpty();
    assertThat(counters.get(Counter.PACKETS_MISSING)).isZero();
    assertThat(counters.get(Counter.BLOCKS_LOST)).isZero();
  }

  static Stream<Arguments> startsBetweenPackets() {
    return Stream.of(Kind.BLOCKS, Kind.WINDOW, Kind.OUTAGE)
        .flatMap(kind -> IntStream.range(0, 40).mapToObj(missed -> Arguments.of(kind, missed)));
  }

  @ParameterizedTest
  @MethodSource("startsBetweenPackets")
  void packetsSentBeforeAStartAreNotMissing(Kind kind, int missed) {
    OutboundFlow flow = begin(kind, SharedKey.generate());
    write(flow, 10);
    run(1_500);
    stop();
    startsAtPacket = recording.size() + missed;
    while (receiver == null) {
      run(100);
    }
    write(flow, 1);
    flow.end();
    run(10_000);
    stop();

    assertThat(delivered).isEqualTo(range(0, 11));
    assertThat(counters.get(Counter.PACKETS_MISSING)).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"BLOCKS", "EAGER_BLOCKS", "WINDOW", "EAGER_WINDOW"})
  void whatWasSentMeanwhileIsLostButNotOnTheLink(Kind kind) {
    OutboundFlow flow = begin(kind, null);
    write(flow, 100);
    run(500);
    stop();
    write(flow, 20);
    run(2_000);
    start();
    write(flow, 30);
    run(10_000);

    assertThat(lost).isEqualTo(range(100, 120));
    assertThat(delivered).hasSize(130).doesNotHaveDuplicates();
    assertThat(counters.get(Counter.PACKETS_MISSING)).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void aRecordingIsNotDeliveredAgain(Kind kind) {
    OutboundFlow unfinished = begin(kind, SharedKey.generate());
    OutboundFlow ended = open(kind);
    write(unfinished, 10);
    write(ended, 10);
    ended.end();
    run(5_000);
    sender.abort(new ClosedChannelException());
    for (int restart = 0; restart < 3; restart++) {
      kill();
      start();
      replay();
    }
    assertThat(delivered).hasSize(20);
    assertThat(lost).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aFlowThatEndedMeanwhileIsMissedOnce(Kind kind) {
    OutboundFlow flow = begin(kind, null);
    write(flow, 10);
    for (int restart = 0; restart < 2; restart++) {
      stop();
      flow.end();
      run(10_000);
      start();
      run(20_000);
    }
    assertThat(unheard).containsExactly(flow.id);
  }

  @Test
  void flowsThatNoLongerFitAreRefusedByTheirEpoch() {
    settings.memory(ReceiverSettings.MIN_MEMORY);
    begin(Kind.BLOCKS, SharedKey.generate()).end();
    List<OutboundFlow> flows = Stream.generate(() -> open(Kind.BLOCKS)).limit(200).toList();
    flows.forEach(flow -> write(flow, 1));
    flows.forEach(OutboundFlow::end);
    run(5_000);
    stop();
    assertThat(delivered).hasSize(200);
    assertThat(kept).hasSizeBetween(50, 64);
    start();
    replay();

    assertThat(delivered).hasSize(200);
    assertThat(counters.get(Counter.PACKETS_STALE)).isPositive();
  }

  @ParameterizedTest
  @EnumSource(names = {"BLOCKS", "OUTAGE"})
  void withoutAKeyAnEndIsKeptOnlyIfItsSenderRepeatsIt(Kind kind) {
    OutboundFlow flow = begin(kind, null);
    write(flow, 10);
    flow.end();
    run(5_000);
    assertThat(kept.containsKey(flow.id)).isEqualTo(kind == Kind.OUTAGE);
  }

  static IntStream seeds() {
    return IntStream.range(0, Effort.scale(240));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void throughOutagesAndKillsEachMessageIsAccountedForAndOnlyTheLastSecondTwice(int seed) {
    var random = new Random(seed);
    Kind kind = Kind.values()[seed % Kind.values().length];
    OutboundFlow flow = begin(kind, SharedKey.generate());
    List<Long> inDoubt = new ArrayList<>();
    int written = 0;
    for (int step = 0; step < 20; step++) {
      isLinkUp = random.nextInt(4) > 0;
      int count = 1 + random.nextInt(60);
      write(flow, count);
      int deliveredBefore = delivered.size();
      int lostBefore = lost.size();
      isLinkUp = true;
      write(flow, 25);
      written += count + 25;
      if (receiver == null) {
        start();
      } else if (random.nextInt(3) == 0) {
        inDoubt.addAll(delivered.subList(deliveredBefore, delivered.size()));
        inDoubt.addAll(lost.subList(lostBefore, lost.size()));
        kill();
      } else if (random.nextInt(3) == 0) {
        stop();
      }
    }
    if (receiver == null) {
      start();
    }
    flow.end();
    run(30_000);
    stop();
    start();
    replay();

    List<Long> all = new ArrayList<>(delivered);
    all.addAll(lost);
    assertThat(all.stream().distinct().sorted()).isEqualTo(range(0, written));
    all.removeAll(inDoubt);
    assertThat(all).doesNotHaveDuplicates();
  }

  private OutboundFlow begin(Kind kind, SharedKey key) {
    sender = new Sender(LinkSettings.DEFAULT.withKey(key, CipherSuite.AES), new Counters(), null);
    settings.key(key).delivery(kind.delivery);
    start();
    return open(kind);
  }

  private OutboundFlow open(Kind kind) {
    Coding coding = Coding.planned(Coding.DEFAULT_LOSS, 1e-4).withWindow(kind.usesWindow);
    FlowSettings flow =
        FlowSettings.of(Content.DATAGRAMS, coding)
            .withOutage(Duration.ofSeconds(kind.outageSeconds));
    Peer peer = new Peer(LinkSettings.DEFAULT.rate()).addPath(new Path(this::carry, 28));
    return sender.open(flow, peer, now);
  }

  private void carry(byte[] packet, int length) {
    if (recording.size() == startsAtPacket) {
      start();
    }
    recording.add(Arrays.copyOf(packet, length));
    if (receiver != null && isLinkUp) {
      receiver.handlePacket(packet.clone(), length, End.SENDER, now);
    }
  }

  private void replay() {
    recording.forEach(each -> receiver.handlePacket(each.clone(), each.length, End.SENDER, now));
    run(20_000);
  }

  private void start() {
    counters = new Counters();
    receiver = new Receiver(settings, counters, ByteBufAllocator.DEFAULT, this, null, (a, b) -> {});
    receiver.restore(now);
  }

  private void stop() {
    if (receiver != null) {
      receiver.finish(now);
      receiver = null;
    }
  }

  /** Its buffers are still released, but nothing of that is seen. */
  private void kill() {
    isDying = true;
    stop();
    isDying = false;
  }

  /** One message every 13 ms, so that a restart may come inside a block. */
  private void write(OutboundFlow flow, int count) {
    for (int i = 0; i < count; i++) {
      flow.write(OutboundMessage.of(Unpooled.wrappedBuffer(new byte[50]), failure -> {}), now);
      run(13);
    }
  }

  private void run(int millis) {
    for (long end = now + millis * MILLISECOND; now < end; now += MILLISECOND) {
      sender.transmit(now, 256);
      if (receiver != null) {
        receiver.handleTimeout(now);
      }
    }
  }

  private static List<Long> range(long from, long to) {
    return LongStream.range(from, to).boxed().toList();
  }

  @Override
  public FlowSink open(Flow flow) {
    return this;
  }

  @Override
  public void unheard(Flow flow) {
    unheard.add(flow.id());
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    body.release();
    if (!isDying) {
      delivered.add(number);
    }
  }

  @Override
  public void lost(long first, long count) {
    lost.addAll(range(first, isDying ? first : first + count));
  }

  @Override
  public List<Bookmark> all() {
    return List.copyOf(kept.values());
  }

  @Override
  public long firstFreshEpoch() {
    return firstFreshEpoch;
  }

  @Override
  public void keep(Bookmark bookmark) {
    if (!isDying) {
      kept.put(bookmark.flow().id(), bookmark);
    }
  }

  @Override
  public void forget(Bookmark.Identity flow, long epoch) {
    if (!isDying) {
      kept.remove(flow.id());
      firstFreshEpoch = Math.max(firstFreshEpoch, epoch);
    }
  }
}

package io.anyorder.protocol.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.testkit.End;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Many busy flows from one sender to one receiver, in virtual time. */
class BusyFlowsTest {
  private static final long MILLISECOND = 1_000_000;
  private static final byte[] PIECE = new byte[64 << 10];

  /** What the codec has in a receive daemon with channels and the default memory. */
  private static final long MEMORY = 128 << 20;

  private static final Coding CODING = Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK);

  private final Random random = new Random(1);
  private final Counters sent = new Counters();
  private final List<Feed> feeds = new ArrayList<>();
  private final Receiver receiver =
      new Receiver(
          new ReceiverSettings().memory(MEMORY),
          new Counters(),
          ByteBufAllocator.DEFAULT,
          this::newSink,
          null,
          null);
  private LinkSettings link;
  private Sender sender;
  private Peer peer;
  private long delivered;
  private long mostHeld;
  private long now;

  @AfterEach
  void stop() {
    sender.abort(new ClosedChannelException());
    receiver.finish(now);
  }

  @ParameterizedTest
  @CsvSource({
    "32, 80, FILES, 100000000, 1280, 0",
    "128, 24, STREAM, 100000000, 1280, 0.03",
    "256, 12, FILES, 100000000, 1280, 0.03",
    "256, 12, FILES, 2000000, 1280, 0.03",
    "128, 24, FILES, 1000000000, 9000, 0"
  })
  void everyMessageArrives(
      int flows, int pieces, Content content, long rate, int mtu, double loss) {
    connect(LinkSettings.DEFAULT.withRate(rate).withMtu(mtu), loss);
    for (int i = 0; i < flows; i++) {
      feed(FlowSettings.of(content, CODING).withChannel("c" + i), pieces);
    }
    runToTheEnd();
    assertThat(delivered).isEqualTo((long) flows * pieces);
    assertThat(mostHeld).isLessThan(MEMORY * 3 / 4);
  }

  /** The receiver keeps streams in memory for outage repair, which must give way to blocks. */
  @ParameterizedTest
  @CsvSource({"32, 120", "128, 32"})
  void streamsWithOutageParityArrive(int flows, int pieces) {
    connect(LinkSettings.DEFAULT, 0);
    FlowSettings stream =
        FlowSettings.of(Content.STREAM, CODING).withOutage(Duration.ofSeconds(15));
    for (int i = 0; i < flows; i++) {
      feed(stream.withChannel("c" + i), pieces);
    }
    runToTheEnd();
    assertThat(delivered).isEqualTo((long) flows * pieces);
  }

  @Test
  void anUrgentFlowOvertakes() {
    connect(LinkSettings.DEFAULT, 0);
    FlowSettings bulk = FlowSettings.of(Content.FILES, CODING);
    for (int i = 0; i < 127; i++) {
      feed(bulk.withChannel("c" + i), 1000);
    }
    run(4000 * MILLISECOND);
    Feed urgent = feed(bulk.withPriority(FlowSettings.Priority.HIGH), 150);
    // 10 MB take 0.9 s alone.
    run(1100 * MILLISECOND);
    assertThat(urgent.flow.isFinished()).isTrue();
  }

  @Test
  void idleAndAbandonedFlowsLeaveABusyOneItsLongBlocks() {
    connect(LinkSettings.DEFAULT, 0);
    FlowSettings bulk = FlowSettings.of(Content.STREAM, CODING);
    for (int i = 0; i < 32; i++) {
      feed(bulk.withChannel("abandoned" + i), 1000);
      sender.open(bulk.withChannel("idle" + i), peer, now);
    }
    run(1900 * MILLISECOND);
    feeds.forEach(feed -> feed.flow.abandon(new ClosedChannelException(), now));
    feeds.clear();
    Feed busy = feed(bulk, 700);
    run(5000 * MILLISECOND);
    assertThat(busy.flow.isFinished()).isTrue();
    // A short first block, nine of up to 4,096 packets, and the end once more.
    assertThat(busy.counters.get(Counter.BLOCKS_SENT)).isLessThanOrEqualTo(12);
  }

  private FlowSink newSink(Flow flow) {
    return new FlowSink() {
      @Override
      public void message(long number, ByteBuf body, boolean verified) {
        delivered++;
        body.release();
      }

      /** Like a folder, which repairs files from its disk. */
      @Override
      public boolean repairsOutages() {
        return flow.content() == Content.FILES;
      }
    };
  }

  private void connect(LinkSettings settings, double loss) {
    link = settings;
    sender = new Sender(link, sent, null);
    Route route =
        (packet, length) -> {
          if (random.nextDouble() >= loss) {
            receiver.handlePacket(packet.clone(), length, End.SENDER, now);
            mostHeld = Math.max(mostHeld, receiver.bufferedBytes());
          }
        };
    peer = new Peer(link.rate()).addPath(new Path(route, 28));
  }

  private Feed feed(FlowSettings settings, int pieces) {
    var feed = new Feed(settings, pieces);
    feeds.add(feed);
    return feed;
  }

  private void runToTheEnd() {
    while (!sender.isDrained()) {
      run(100 * MILLISECOND);
    }
  }

  private void run(long nanos) {
    for (long end = now + nanos; now < end; now = Math.min(end, sender.deadline(now))) {
      feeds.forEach(Feed::fill);
      sender.transmit(now, 256);
      receiver.handleTimeout(now);
    }
  }

  /** Keeps a flow's queue full until all its pieces are written, and then ends it. */
  private final class Feed {
    final Counters counters = sent.fork();
    final OutboundFlow flow;
    private int left;

    Feed(FlowSettings settings, int pieces) {
      flow = sender.open(new FlowPlan(link, settings), counters, peer, now);
      left = pieces;
      if (settings.content() == Content.FILES) {
        flow.expectBytes((long) pieces * PIECE.length);
      }
    }

    void fill() {
      for (; left > 0 && flow.queuedBytes() <= 256 << 10; left--) {
        flow.write(OutboundMessage.of(Unpooled.wrappedBuffer(PIECE), failure -> {}), now);
      }
      if (left == 0) {
        flow.end();
      }
    }
  }
}

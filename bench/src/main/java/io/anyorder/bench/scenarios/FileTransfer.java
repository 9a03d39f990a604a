package io.anyorder.bench.scenarios;

import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.send.Asking;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A flow of files without an end, between the real sender and receiver. It must lose nothing. */
final class FileTransfer extends Load implements FlowSink {
  private static final byte[] PIECE = new byte[16 << 10];
  private static final LinkSettings LINK =
      LinkSettings.DEFAULT.withAsking(
          new Asking(Asking.Mode.UNICAST, Duration.ofSeconds(150), true, false));
  private static final FlowSettings FLOW =
      FlowSettings.of(Content.FILES, Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK));

  private final Clock clock;
  private final SplittableRandom random;
  private final Sender sender = new Sender(LINK, new Counters(), null);
  private final Peer peer = sender.newPeer(false, Coding.DEFAULT_LOSS.loss());
  private final Receiver receiver;
  private final List<Hop> waysBack = new ArrayList<>();

  /** The data packets that have arrived, by their blocks. */
  private final Map<Integer, BitSet> arrived = new HashMap<>();

  private @Nullable OutboundFlow flow;
  private long wakeAt = Timers.NEVER;
  private long bitsArrived;

  FileTransfer(Clock clock, SplittableRandom random) {
    this.clock = clock;
    this.random = random;
    receiver =
        new Receiver(
            new ReceiverSettings(),
            new Counters(),
            new UnpooledByteBufAllocator(false),
            unused -> this,
            null,
            this::reply);
  }

  @Override
  void addPath(Hop forth, Hop back) {
    var source = new InetSocketAddress(InetAddress.getLoopbackAddress(), waysBack.size());
    waysBack.add(back);
    Route route =
        (packet, length) -> {
          byte[] copy = Arrays.copyOf(packet, length);
          forth.carry(length + Limits.IP_OVERHEAD, () -> arrive(copy, source));
        };
    peer.addPath(new Path(route, Limits.IP_OVERHEAD));
    wake(0);
  }

  @Override
  long bitsArrived() {
    return bitsArrived;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    body.release();
  }

  @Override
  public void lost(long first, long count) {
    throw new IllegalStateException("lost " + count + " pieces on a link that answers");
  }

  private void arrive(byte[] packet, InetSocketAddress source) {
    if (flow != null && Header.flow(packet) == flow.id && Header.isData(packet)) {
      BitSet tags = arrived.computeIfAbsent(Header.block(packet), unused -> new BitSet());
      bitsArrived +=
          tags.get(Header.tag(packet))
              ? 0
              : (long) Byte.SIZE * (packet.length + Limits.IP_OVERHEAD);
      tags.set(Header.tag(packet));
    }
    receiver.handlePacket(packet, packet.length, source, clock.now());
    wake(receiver.deadline());
  }

  private void reply(byte[] datagram, InetSocketAddress to) {
    waysBack
        .get(to.getPort())
        .carry(
            datagram.length + Limits.IP_OVERHEAD,
            () -> {
              sender.handleReply(datagram, datagram.length, clock.now());
              run();
            });
  }

  /** Real timers are late. */
  private void wake(long time) {
    if (time < wakeAt) {
      wakeAt = time;
      clock.at(
          Math.max(clock.now(), time) + random.nextInt(300_000),
          () -> {
            if (wakeAt == time) {
              wakeAt = Timers.NEVER;
              run();
            }
          });
    }
  }

  private void run() {
    long now = clock.now();
    OutboundFlow open = flow != null ? flow : sender.open(FLOW, peer, now);
    flow = open;
    while (peer.wayBack() == WayBack.OPEN && open.queuedBytes() < LINK.defaultQueueLimit()) {
      open.write(OutboundMessage.of(Unpooled.wrappedBuffer(PIECE), failure -> {}), now);
    }
    sender.transmit(now, 256);
    receiver.handleTimeout(now);
    wake(Math.min(sender.deadline(now), receiver.deadline()));
  }
}

package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.Receipts;
import io.anyorder.protocol.internal.link.SendControl;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends a flow together with its side flow: parity across blocks, notices of how far that has come,
 * and the application's asides. The side flow goes first, and begins with the first message or
 * aside.
 */
public final class CoveredEncoder implements FlowEncoder {
  /** A receiver that missed the start hears of the cover before it gives the gap up. */
  private static final long NOTICE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** The same for one that must give it up early, for want of memory. */
  private static final long NOTICE_BYTES = 4 << 20;

  /** The longest that the side flow may keep the main flow silent. */
  private static final long MAIN_PAUSE = Liveness.FIRST_HEARTBEAT;

  /**
   * One of the two flows.
   *
   * @param encoder makes its encoder, for a control
   */
  public record Half(MessageQueue queue, Function<SendControl, FlowEncoder> encoder) {}

  private record Aside(long after, ByteBuf body, CompletableFuture<?> sent) {}

  private final OutagePlan.Link link;
  private final boolean sizesItself;
  private final Counters counters;
  private final OutageGroups lanes;
  private final Chunker chunker;
  private final MessageQueue mainQueue;
  private final MessageQueue sideQueue;
  private final FlowEncoder main;
  private final FlowEncoder side;
  private final ArrayDeque<Aside> asides = new ArrayDeque<>();

  /** That of the latest plan with lanes, whose parity may still be going out. */
  private int blockData;

  private byte @Nullable [] probe;
  private boolean hasSide;
  private long noticeAt = Long.MIN_VALUE;
  private long noticedBytes;
  private long mainSentAt;
  private long endAgainAt = Timers.NEVER;

  /** {@code outage} is null for as much cover as {@link #expect} can buy, and zero for none. */
  public CoveredEncoder(
      @Nullable Duration outage,
      boolean isFiles,
      OutagePlan.Link link,
      SendControl control,
      Half mainFlow,
      Half sideFlow,
      Counters counters) {
    this.link = link;
    this.counters = counters;
    sizesItself = outage == null;
    lanes =
        new OutageGroups(
            outage == null || outage.isZero()
                ? OutagePlan.NONE
                : OutagePlan.forOutage(outage.toNanos(), isFiles, link));
    blockData = lanes.plan().blockData();
    chunker = new Chunker(control, lanes);
    mainQueue = mainFlow.queue;
    sideQueue = sideFlow.queue;
    mainQueue.observe(chunker);
    main = mainFlow.encoder.apply(chunker);
    side = sideFlow.encoder.apply(new SideControl(control));
  }

  /** Sizes the default cover for the next messages. Every earlier one must have been sent. */
  public void expect(long bytes) {
    if (sizesItself) {
      chunker.closeChunk();
      lanes.replan(OutagePlan.forBytes(bytes, link));
      blockData = lanes.takesChunks() ? lanes.plan().blockData() : blockData;
      noticeAt = Long.MIN_VALUE;
    }
  }

  /** Every earlier message must have been sent. It ends their default cover, which goes first. */
  public void sendAside(byte[] body, CompletableFuture<?> sent) {
    expect(0);
    asides.add(new Aside(chunker.next(), Unpooled.wrappedBuffer(body), sent));
  }

  /** Sends a probe of {@link Receipts} in place of any that is still waiting. */
  public void sendProbe(byte[] message) {
    probe = message;
  }

  @Override
  public boolean sendNext(long now) {
    if (!hasSide && (!mainQueue.isEmpty() || !asides.isEmpty() || lanes.plan().isTimed())) {
      hasSide = true;
      mainSentAt = now;
    }
    if (hasSide && now - mainSentAt >= MAIN_PAUSE && !main.isFinished()) {
      if (main.isIdle() && !isIdle()) {
        main.beat();
      }
      mainSentAt = now;
      if (main.sendNext(now)) {
        return true;
      }
    }
    if (sendSide(now)) {
      return true;
    } else if (main.sendNext(now)) {
      mainSentAt = now;
      return true;
    }
    // The main flow may have finished just now, with no packet, which frees the side flow's end.
    return main.isFinished() && sendSide(now);
  }

  @Override
  public long deadline() {
    long deadline =
        Math.min(main.deadline(), main.isFinished() ? Timers.NEVER : mainSentAt + MAIN_PAUSE);
    if (!hasSide || !side.isIdle() || sideQueue.isEnding()) {
      return hasSide ? deadline : main.deadline();
    }
    deadline = Math.min(deadline, lanes.isEmpty() ? endAgainAt : lanes.deadline(main.isIdle()));
    return Math.min(deadline, noticeAt);
  }

  @Override
  public boolean isIdle() {
    return main.isIdle()
        && side.isIdle()
        && sideQueue.isEmpty()
        && lanes.isEmpty()
        && asides.isEmpty()
        && !mainQueue.isEnding();
  }

  @Override
  public boolean isFinished() {
    return main.isFinished() && (!hasSide || side.isFinished());
  }

  @Override
  public void beat() {
    main.beat();
    noticeAt = Long.MIN_VALUE;
  }

  @Override
  public void skipMessage() {
    main.skipMessage();
    chunker.skipMessage();
  }

  @Override
  public void abort(Throwable cause) {
    main.abort(cause);
    side.abort(cause);
    sideQueue.abort(cause);
    asides.forEach(aside -> aside.sent.completeExceptionally(cause));
  }

  private boolean sendSide(long now) {
    // A block that is already open began too early for the lanes that have since become due.
    if (hasSide && side.isIdle() && sideQueue.isEmpty() && !sideQueue.isEnding()) {
      refill(now);
    }
    // The side flow's end says that nothing more is coming, so it goes last.
    return (!sideQueue.isEnding() || main.isFinished()) && side.sendNext(now);
  }

  private void refill(long now) {
    if (main.isFinished() && endAgainAt == Timers.NEVER) {
      lanes.closeAll();
      endAgainAt = now + lanes.plan().outageNanos();
    }
    long unwantedUntil =
        main.isIdle() && mainQueue.isEmpty() ? now : chunker.previousBlockStartedAt();
    for (OutageGroup lane; (lane = lanes.pollDue(now, unwantedUntil)) != null; ) {
      sendParity(lane, now);
    }
    while (!asides.isEmpty() && (lanes.plan().isTimed() || !lanes.hasClosed())) {
      Aside aside = asides.remove();
      ByteBuf header =
          Unpooled.wrappedBuffer(ControlFormat.fields(ControlFormat.MESSAGE, aside.after));
      send(Unpooled.wrappedBuffer(header, aside.body), aside.sent, now);
      // A receiver holds it until it knows what became of the messages before.
      if (aside.after > 0 && !mainQueue.isEnding()) {
        main.beat();
      }
    }
    if (probe != null) {
      send(Unpooled.wrappedBuffer(probe), new CompletableFuture<>(), now);
      probe = null;
    }
    boolean isNoticeDue = now >= noticeAt || chunker.bytes() - noticedBytes >= NOTICE_BYTES;
    if (isNoticeDue || !sideQueue.isEmpty()) {
      sendNotice(now);
    } else if (now >= endAgainAt && lanes.isEmpty()) {
      sideQueue.end();
      if (lanes.plan().isTimed() || chunker.next() > 0) {
        main.beat();
      }
    }
  }

  private void sendParity(OutageGroup lane, long now) {
    ByteBuf parity = lane.parity();
    counters.add(Counter.COVER_BYTES_SENT, parity.readableBytes());
    send(parity, new CompletableFuture<>(), () -> lanes.recycle(lane), now);
  }

  private void sendNotice(long now) {
    OutagePlan plan = lanes.plan();
    var settled =
        sizesItself || plan.isTimed()
            ? new ControlEvent.Settled(chunker.settledBelow(), plan.lanes() > 0 ? plan.span() : 0)
            : ControlEvent.Settled.OVER;
    send(
        Unpooled.wrappedBuffer(ControlFormat.notice(plan.outageNanos(), settled)),
        new CompletableFuture<>(),
        now);
    noticeAt = now + NOTICE_NANOS;
    noticedBytes = chunker.bytes();
  }

  private void send(ByteBuf body, CompletableFuture<?> sent, long now) {
    send(body, sent, () -> {}, now);
  }

  private void send(ByteBuf body, CompletableFuture<?> outcome, Runnable afterwards, long now) {
    sideQueue.add(
        new OutboundMessage(new InetSocketAddress(0), body) {
          @Override
          protected void begun(Route route) {}

          @Override
          public void sent() {
            afterwards.run();
            outcome.complete(null);
          }

          @Override
          public void failed(Throwable cause) {
            outcome.completeExceptionally(cause);
          }
        },
        now);
  }

  /** The main flow's parity and block length, without a say in its adapting. */
  private final class SideControl implements SendControl {
    private final SendControl control;

    SideControl(SendControl control) {
      this.control = control;
    }

    @Override
    public int openBlock(int number, int wanted, long now) {
      return link.redundancy().dataFor(Math.min(wanted, blockData));
    }

    @Override
    public int parityFor(int data, long now) {
      return control.parityFor(data, now);
    }
  }
}

package io.anyorder.protocol.internal.send;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.outage.OutageEncoder;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import io.netty.buffer.Unpooled;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends a main flow together with its control flow, which carries control messages, outage parity
 * and notices. The control flow goes first, and begins with the first message of either flow.
 */
final class ControlFlow implements FlowEncoder {
  /** A receiver that missed the start gets a notice before it gives the gap up. */
  private static final long NOTICE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** A receiver that is short of memory gives gaps up sooner, so notices also go by bytes. */
  private static final long NOTICE_BYTES = 4 << 20;

  /** The longest that the control flow may keep the main flow silent. */
  private static final long MAX_MAIN_PAUSE = Liveness.FIRST_HEARTBEAT;

  private final FlowEncoder main;
  private final MessageQueue mainQueue;
  private final FlowEncoder control;
  private final MessageQueue controlQueue;
  private final OutageEncoder outage;
  private final ArrayDeque<OutboundMessage> messages = new ArrayDeque<>();
  private List<byte[]> background = List.of();
  private boolean hasBegun;
  private long noticeAt = Long.MIN_VALUE;
  private long bytesAtNotice;
  private long mainSentAt;
  private long repeatEndAt = Timers.NEVER;

  ControlFlow(
      FlowEncoder main,
      MessageQueue mainQueue,
      FlowEncoder control,
      MessageQueue controlQueue,
      OutageEncoder outage) {
    this.main = main;
    this.mainQueue = mainQueue;
    this.control = control;
    this.controlQueue = controlQueue;
    this.outage = outage;
  }

  void expectBytes(long bytes) {
    if (outage.expectBytes(bytes)) {
      noticeAt = Long.MIN_VALUE;
    }
  }

  void sendMessage(byte[] body, Consumer<@Nullable Throwable> onOutcome) {
    expectBytes(0);
    byte[] header = ControlFormat.fields(ControlFormat.MESSAGE, mainQueue.nextNumber());
    messages.add(OutboundMessage.of(Unpooled.wrappedBuffer(header, body), onOutcome));
  }

  /**
   * Whether the newest block of the main flow, or else of the control flow, may get more packets.
   */
  boolean hasOpenBlock(boolean ofMain) {
    return !(ofMain ? main : control).isIdle();
  }

  boolean hasBacklog() {
    return !controlQueue.isEmpty();
  }

  void sendBackgroundMessages(List<byte[]> bodies) {
    background = bodies;
  }

  @Override
  public boolean sendNext(long now) {
    if (!hasBegun
        && (!mainQueue.isEmpty()
            || !messages.isEmpty()
            || !background.isEmpty()
            || outage.outageNanos() > 0)) {
      hasBegun = true;
      mainSentAt = now;
    }
    if (hasBegun && now - mainSentAt >= MAX_MAIN_PAUSE && !main.isFinished()) {
      if (main.isIdle() && !isIdle()) {
        main.requestHeartbeat();
      }
      mainSentAt = now;
      if (main.sendNext(now)) {
        return true;
      }
    }
    if (sendControl(now)) {
      return true;
    } else if (main.sendNext(now)) {
      mainSentAt = now;
      return true;
    }
    // The main flow may have finished just now without a packet, which lets the control flow end.
    return main.isFinished() && sendControl(now);
  }

  @Override
  public long deadline() {
    if (!hasBegun) {
      return main.deadline();
    }
    long deadline =
        Math.min(main.deadline(), main.isFinished() ? Timers.NEVER : mainSentAt + MAX_MAIN_PAUSE);
    if (!control.isIdle() || controlQueue.isEnding()) {
      return deadline;
    }
    deadline = Math.min(deadline, outage.isEmpty() ? repeatEndAt : outage.deadline(main.isIdle()));
    return Math.min(deadline, noticeAt);
  }

  @Override
  public boolean isIdle() {
    return main.isIdle()
        && control.isIdle()
        && controlQueue.isEmpty()
        && outage.isEmpty()
        && messages.isEmpty()
        && !mainQueue.isEnding();
  }

  @Override
  public boolean isFinished() {
    return main.isFinished() && (!hasBegun || control.isFinished());
  }

  @Override
  public void requestHeartbeat() {
    main.requestHeartbeat();
    noticeAt = Long.MIN_VALUE;
  }

  @Override
  public void skipMessage() {
    main.skipMessage();
    outage.skipMessage();
  }

  @Override
  public void abort(Throwable cause) {
    main.abort(cause);
    control.abort(cause);
    outage.finish();
    controlQueue.abort(cause);
    while (!messages.isEmpty()) {
      messages.remove().refuse(cause);
    }
  }

  private boolean sendControl(long now) {
    // An open block began too early for the parity that has since become due.
    if (hasBegun && control.isIdle() && controlQueue.isEmpty() && !controlQueue.isEnding()) {
      queueDueMessages(now);
    }
    // The control flow's end says that nothing more is coming, so it goes last.
    return (!controlQueue.isEnding() || main.isFinished()) && control.sendNext(now);
  }

  private void queueDueMessages(long now) {
    if (main.isFinished() && repeatEndAt == Timers.NEVER) {
      outage.finish();
      repeatEndAt = now + outage.outageNanos();
    }
    boolean isMainIdle = main.isIdle() && mainQueue.isEmpty();
    for (OutboundMessage parity; (parity = outage.pollParity(isMainIdle, now)) != null; ) {
      controlQueue.add(parity, now);
    }
    for (byte[] body : background) {
      controlQueue.add(
          OutboundMessage.of(
              Unpooled.wrappedBuffer(ControlFormat.fields(ControlFormat.MESSAGE, 0), body),
              failure -> {}),
          now);
    }
    // A receiver holds control messages until the main flow has started.
    if (!background.isEmpty() && mainQueue.nextNumber() == 0 && !mainQueue.isEnding()) {
      main.requestHeartbeat();
    }
    background = List.of();
    while (!messages.isEmpty() && !outage.isFlushing()) {
      controlQueue.add(messages.remove(), now);
      // A receiver holds a control message until the flow has started, and it knows the fate of the
      // messages before it.
      if (!mainQueue.isEnding()) {
        main.requestHeartbeat();
      }
    }

    boolean isNoticeDue =
        now >= noticeAt || mainQueue.packedBytes() - bytesAtNotice >= NOTICE_BYTES;
    if (isNoticeDue || !controlQueue.isEmpty()) {
      queue(outage.notice(), now);
      noticeAt = now + NOTICE_NANOS;
      bytesAtNotice = mainQueue.packedBytes();
    } else if (now >= repeatEndAt && outage.isEmpty()) {
      controlQueue.end();
      if (outage.outageNanos() > 0 || mainQueue.nextNumber() > 0) {
        main.requestHeartbeat();
      }
    }
  }

  private void queue(byte[] message, long now) {
    controlQueue.add(OutboundMessage.of(Unpooled.wrappedBuffer(message), failure -> {}), now);
  }
}

package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.Unconfirmed;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Liveness;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The handle of one flow at its {@link Sender}: its queue, its heartbeats and its end. No method
 * sends anything, so {@link Sender#transmit} must follow.
 */
public final class OutboundFlow {
  public final long id;
  final Peer peer;
  final FlowSettings settings;

  /** When it last had a turn. */
  private long sentAt;

  private final Sender sender;
  private final MessageQueue queue;
  private final FlowFactory factory;
  private final Outlet main;
  private final @Nullable Outlet side;

  private final @Nullable ControlFlow control;
  private final FlowEncoder encoder;
  private final Timers.Timer timer;
  private Consumer<byte[]> onAnswer = answer -> {};
  private Runnable onEnd = () -> {};
  private int path;
  private long heartbeatAt;
  private long packedWhenLastIdle;
  private boolean hasSentSinceIdle;
  private boolean isScheduled;
  private boolean isAborted;

  OutboundFlow(Sender sender, FlowFactory factory, Peer peer, long now) {
    this.sender = sender;
    this.peer = peer;
    settings = factory.plan.flow();
    id = factory.plan.link().numbering().flowIds().getAsLong();
    sentAt = now;
    queue = sender.newQueue(factory.counters, now);
    this.factory = factory;
    main = new Outlet(id, now);
    ParityPolicy policy = factory.newPolicy(peer, main.kept);
    if (settings.content() == Content.FILES || settings.expectsOutage()) {
      side = new Outlet(ControlFormat.partnerOf(id), now);
      control = factory.newControlFlow(id, queue, policy, main, side, this::wake);
      encoder = control;
    } else {

      side = null;
      control = null;
      encoder = factory.newEncoder(id, queue, policy, main, this::wake);
    }
    timer = sender.timers.newTimer(time -> wake());
    sendHeartbeatAt(now + Liveness.FIRST_HEARTBEAT);
  }

  /** Takes ownership of the message, and either queues or fails it. A full queue takes it too. */
  public void write(OutboundMessage message, long now) {
    if (queue.isEnding()) {
      message.refuse(new IllegalStateException("the flow has ended"));
    } else if (!message.refuseIfTooLong()) {
      queue.add(message, now);
      wake();
    }
  }

  /** Whether more waits than a full path can send soon. A live datagram is then better dropped. */
  public boolean isCongested() {
    return queue.footprint() > peer.usefulBacklog();
  }

  /** The footprint of the messages that are not yet in packets. */
  public long queuedBytes() {
    return queue.footprint();
  }

  /** Sends a heartbeat at that time, unless the flow has something else to send. */
  public void sendHeartbeatAt(long time) {
    heartbeatAt = time;
    wake();
  }

  /**
   * Leaves out a message's number, so that the receiver reports a loss. Every earlier message must
   * have been sent.
   */
  public void skipMessage() {
    encoder.skipMessage();
    queue.skipNumber();
  }

  /**
   * Sizes the default outage parity for the next bytes of a flow of files. Every earlier message
   * must have been sent.
   */
  public void expectBytes(long bytes) {
    requireNonNull(control).expectBytes(bytes);
  }

  /**
   * Sends a control message beside a flow of files, after the default outage parity of all earlier
   * messages, which must have been sent. {@code onOutcome} gets null once the message has left.
   */
  public void sendControlMessage(byte[] body, Consumer<@Nullable Throwable> onOutcome) {
    if (isAborted) {
      onOutcome.accept(new IllegalStateException("the flow has been abandoned"));
      return;
    }
    requireNonNull(control).sendMessage(body, onOutcome);
    wake();
  }

  /**
   * Sends control messages at once. They replace any that are still waiting from an earlier call.
   */
  public void sendBackgroundMessages(List<byte[]> bodies) {
    requireNonNull(control).sendBackgroundMessages(bodies);
    wake();
  }

  /** Sets the listener for the receiver's answers to control messages. */
  public void onAnswer(Consumer<byte[]> listener) {
    onAnswer = listener;
  }

  /** Sets the listener that hears when the flow stops taking messages. */
  public void onEnd(Runnable listener) {
    onEnd = listener;
  }

  /** Sends the end marker after the messages in the queue. */
  public void end() {
    if (!queue.isEnding()) {
      timer.cancel();
      queue.end();
      wake();
      onEnd.run();
    }
  }

  /** The receiver's word on this flow. Null if its packets are not kept for resending. */
  public @Nullable Unconfirmed unconfirmed() {
    return main.kept;
  }

  void handleAnswer(byte[] answer) {
    onAnswer.accept(answer);
  }

  /** The bytes that wait to be sent, as far as the choice of path cares. */
  long backlog() {
    return queue.footprint();
  }

  /** Sends one datagram by that path of the peer, if one is due. */
  boolean sendNext(int byPath, long now) {
    sentAt = now;
    path = byPath;
    if (main.resend(now) || (side != null && side.resend(now))) {
      return true;
    } else if (mustWait()) {
      return false;
    }
    planHeartbeat(now);
    if (now >= heartbeatAt && queue.isEmpty() && !queue.isEnding() && encoder.isIdle()) {
      if (settings.endsWhenIdle() && now - queue.lastWrittenAt() >= Liveness.IDLE) {
        end();
      } else {
        encoder.requestHeartbeat();
      }
    }
    boolean hadMessages = !queue.isEmpty();
    boolean sent = encoder.sendNext(now);
    if (hadMessages && main.kept != null) {
      main.kept.messagePacked(sent);
    }
    hasSentSinceIdle |= sent;
    planHeartbeat(now);
    return sent;
  }

  /** Whether it has ended, sent its last packet, and awaits nothing from its receiver. */
  public boolean isFinished() {
    return isAborted
        || (encoder.isFinished() && main.isSettled() && (side == null || side.isSettled()));
  }

  long sentAt() {
    return sentAt;
  }

  /** Sets the timer for the next datagram, once {@link #sendNext} has returned false. */
  void sleep() {
    isScheduled = false;
    if (encoder.isFinished() || mustWait()) {
      timer.cancel();
    } else if (!encoder.isIdle()) {
      timer.fireBy(encoder.deadline());
    } else {
      timer.fireBy(heartbeatAt);
    }
  }

  /** Fails the messages that are not yet sent, and falls silent without an end marker. */
  public void abandon(Throwable cause, long now) {
    boolean wasEnding = queue.isEnding();
    abort(cause);
    sender.remove(this, now);
    if (!wasEnding) {
      onEnd.run();
    }
  }

  /** Tells its peer that it has finished. */
  void close(long now) {
    isScheduled = true;
    if (side != null) {
      peer.close(side.id, now);
    }
    peer.close(id, now);
  }

  void abort(Throwable cause) {
    isAborted = true;
    isScheduled = true;
    timer.cancel();
    queue.end();
    encoder.abort(cause);
    queue.abort(cause);
    if (main.kept != null) {
      main.kept.failWaiters(cause);
    }
  }

  private void wake() {
    if (!isScheduled) {
      isScheduled = true;
      sender.schedule(this);
    }
  }

  private void planHeartbeat(long now) {
    if (hasSentSinceIdle && encoder.isIdle()) {
      boolean hadMessages = queue.packed() > packedWhenLastIdle;
      long pause = hadMessages ? Liveness.FIRST_HEARTBEAT : Liveness.HEARTBEAT_INTERVAL;
      boolean isResent = main.kept != null && peer.wayBack() == WayBack.OPEN;
      heartbeatAt = now + (isResent ? Liveness.RESENT_HEARTBEAT_INTERVAL : pause);
      packedWhenLastIdle = queue.packed();
      hasSentSinceIdle = false;
    }
  }

  private boolean mustWait() {
    return main.mustWait() || (side != null && side.mustWait());
  }

  /** Where the packets of the main flow, or of its control flow, go to the peer. */
  private final class Outlet implements Carrier, Unconfirmed.Owner {
    final long id;
    final @Nullable Unconfirmed kept;

    /** A datagram that comes a round trip late is of no use, so none is kept. */
    Outlet(long id, long now) {
      this.id = id;
      kept = peer.open(id, settings.content() == Content.DATAGRAMS ? null : this, now);
    }

    @Override
    public void carry(byte[] packet, int length, long now) {
      boolean hasBacklog = !queue.isEmpty() || (control != null && control.hasBacklog());
      peer.send(path, packet, length, kept, hasBacklog, now);
      sender.sent(factory, length, peer.wireSize(path, length), now);
    }

    @Override
    public boolean hasBegun() {
      return queue.packed() > 0;
    }

    @Override
    public boolean hasSentAll() {
      return queue.isEnding() && queue.isEmpty();
    }

    @Override
    public boolean hasOpenBlock() {
      return control == null ? !encoder.isIdle() : control.hasOpenBlock(equals(main));
    }

    @Override
    public void wake() {
      OutboundFlow.this.wake();
    }

    @Override
    public void timedOut(long now) {
      abandon(new SocketTimeoutException("the peer has not answered in time"), now);
    }

    boolean resend(long now) {
      if (kept == null || !kept.hasResend()) {
        return false;
      }
      int length = kept.resendNext(path, now);
      factory.counters.increment(Counter.PACKETS_RESENT);
      sender.sent(factory, length, peer.wireSize(path, length), now);
      return true;
    }

    boolean mustWait() {
      return kept != null && kept.mustWait();
    }

    boolean isSettled() {
      return kept == null || kept.isSettled();
    }
  }
}

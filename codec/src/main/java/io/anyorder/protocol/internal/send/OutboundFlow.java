package io.anyorder.protocol.internal.send;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.protocol.internal.control.PathProber;
import io.anyorder.protocol.internal.feedback.ReportLog;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Liveness;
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
  private final @Nullable ReportLog reports;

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

  OutboundFlow(Sender sender, FlowFactory factory, Peer peer, long now) {
    this.sender = sender;
    this.peer = peer;
    settings = factory.plan.flow();
    id = factory.plan.link().numbering().flowIds().getAsLong();
    sentAt = now;
    queue = sender.newQueue(factory.counters, now);
    reports = factory.newReportLog(peer);
    ParityPolicy policy = factory.newPolicy(peer, reports);
    Carrier wire =
        (datagram, length, time) -> sender.send(factory, peer, path, datagram, length, time);
    boolean probes = reports != null && peer.pathCount() > 1;
    if (probes || settings.content() == Content.FILES || settings.expectsOutage()) {
      PathProber prober = new PathProber(peer);
      Carrier sampled =
          (datagram, length, time) -> {
            prober.packetSent(path, datagram, time);
            wire.carry(datagram, length, time);
          };

      control =
          factory.newControlFlow(
              id, queue, policy, prober, probes ? sampled : wire, wire, this::wake);
      encoder = control;
    } else {

      control = null;
      encoder = factory.newEncoder(id, queue, policy, wire, this::wake);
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

  /** Returns whether the datagram was a valid report or answer. */
  boolean handleReply(byte[] datagram, int length, Protection protection, long now) {
    if (Header.formWithoutCipher(datagram) == Header.REPORT) {
      return reports != null && reports.handleReport(datagram, length, now);
    }
    byte[] answer = control == null ? null : Answers.read(datagram, length, protection);
    if (answer != null && !requireNonNull(control).handleProbeAnswer(answer)) {
      onAnswer.accept(answer);
    }
    return answer != null;
  }

  /** Sends one datagram by that path of the peer, if one is due. */
  boolean sendNext(int byPath, long now) {
    sentAt = now;
    path = byPath;
    planHeartbeat(now);
    if (now >= heartbeatAt && queue.isEmpty() && !queue.isEnding() && encoder.isIdle()) {
      if (settings.endsWhenIdle() && now - queue.lastWrittenAt() >= Liveness.IDLE) {
        end();
      } else {
        encoder.requestHeartbeat();
      }
    }
    boolean sent = encoder.sendNext(now);
    hasSentSinceIdle |= sent;
    planHeartbeat(now);
    return sent;
  }

  /** Whether it has ended, and sent its last packet. */
  public boolean isFinished() {
    return encoder.isFinished();
  }

  long sentAt() {
    return sentAt;
  }

  /** Sets the timer for the next datagram, once {@link #sendNext} has returned false. */
  void sleep() {
    isScheduled = false;
    if (encoder.isFinished()) {
      timer.cancel();
    } else if (!encoder.isIdle()) {
      timer.fireBy(encoder.deadline());
    } else {
      timer.fireBy(control == null ? heartbeatAt : Math.min(heartbeatAt, control.probeDeadline()));
    }
  }

  /** Fails the messages that are not yet sent, and falls silent without an end marker. */
  public void abandon(Throwable cause) {
    sender.remove(this);
    abort(cause);
    isScheduled = true;
  }

  void abort(Throwable cause) {
    timer.cancel();
    queue.end();
    encoder.abort(cause);
    queue.abort(cause);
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
      heartbeatAt = now + (hadMessages ? Liveness.FIRST_HEARTBEAT : Liveness.HEARTBEAT_INTERVAL);
      packedWhenLastIdle = queue.packed();
      hasSentSinceIdle = false;
    }
  }
}

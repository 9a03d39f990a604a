package io.anyorder.protocol.internal.send;

import io.anyorder.protocol.internal.link.SendControl;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import java.net.InetSocketAddress;

/** The life of the flow to one peer, whatever its code: its turns, its heartbeats and its end. */
final class OutboundFlow {
  final long id;
  final InetSocketAddress recipient;
  final MessageQueue queue;
  final SendControl control;
  final FlowEncoder encoder;

  private final Sender sender;
  private final Timers.Timer timer;
  private final boolean endsWhenIdle;
  private long heartbeatAt = Timers.NEVER;
  private long packedAtLastRest;
  private boolean hasSentSinceRest;
  private boolean isInLine;

  OutboundFlow(Sender sender, FlowParts parts, InetSocketAddress recipient, Route route, long now) {
    this.sender = sender;
    this.recipient = recipient;
    id = parts.newId();
    queue = parts.newQueue(route, now);
    control = parts.newControl();
    encoder =
        parts.newEncoder(id, queue, parts.newWire(recipient, route, control), control, this::wake);
    endsWhenIdle = parts.settings.endsIdleFlows();
    timer = sender.timers.newTimer(time -> wake());
  }

  void beatAt(long time) {
    heartbeatAt = time;
    wake();
  }

  /** Gets in line for a turn. */
  void wake() {
    if (!isInLine) {
      isInLine = true;
      sender.enqueue(this);
    }
  }

  /** Leaves the line, once {@link #sendNext} has returned false, until there is more to send. */
  void rest(long now) {
    isInLine = false;
    long allowedAt = control.resumeAt(now);
    if (encoder.isFinished()) {
      timer.cancel();
    } else {
      timer.fireBy(
          allowedAt > now ? allowedAt : encoder.isIdle() ? heartbeatAt : encoder.deadline());
    }
  }

  /** Sends one datagram, if one is due. */
  boolean sendNext(long now) {
    if (control.resumeAt(now) > now) {
      return false;
    }
    planHeartbeat(now);
    if (now >= heartbeatAt && queue.isEmpty() && !queue.isEnding() && encoder.isIdle()) {
      if (endsWhenIdle && now - queue.lastWrittenAt() >= Liveness.IDLE) {
        sender.end(this);
      } else {
        encoder.beat();
      }
    }
    boolean sent = encoder.sendNext(now);
    hasSentSinceRest |= sent;
    planHeartbeat(now);
    return sent;
  }

  private void planHeartbeat(long now) {
    if (hasSentSinceRest && encoder.isIdle()) {
      boolean hadMessages = queue.packed() > packedAtLastRest;
      heartbeatAt = now + (hadMessages ? Liveness.FIRST_HEARTBEAT : Liveness.HEARTBEAT_INTERVAL);
      packedAtLastRest = queue.packed();
      hasSentSinceRest = false;
    }
  }

  void end() {
    timer.cancel();
    queue.end();
    wake();
  }

  void abort(Throwable cause) {
    timer.cancel();
    encoder.abort(cause);
    queue.abort(cause);
  }
}

package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;

/**
 * The messages for one peer, and the decisions about them: when a packet leaves, when a block
 * closes, and when a heartbeat or the end is due. Packets are made only when the pacer asks for
 * one, so a backlog fills blocks by itself.
 */
final class OutboundFlow {
  /** If the first block that says "end" is lost, the second still proves what it held. */
  private static final int END_BLOCKS = 2;

  final InetSocketAddress recipient;
  final Timers.Timer timer;

  /** Whether the sender has it in line for a turn. */
  boolean inLine;

  private final Sender sender;
  private final SenderSettings settings;
  private final Counters counters;
  private final Route route;
  private final BlockEncoder block;
  private final ArrayDeque<OutboundMessage> waiting = new ArrayDeque<>();
  private final ArrayDeque<OutboundMessage> packed = new ArrayDeque<>();

  private Redundancy redundancy;
  private long closeAt;
  private long heartbeatAt = Timers.NEVER;
  private long lastWrittenAt;
  private boolean carriesMessages;
  private boolean lastBlockWasLone;
  private boolean ending;
  private int endsSent;

  OutboundFlow(Sender sender, InetSocketAddress recipient, Route route) {
    this.sender = sender;
    this.recipient = recipient;
    this.route = route;
    settings = sender.settings;
    counters = sender.transmitter.counters;
    redundancy = sender.redundancy();
    block = new BlockEncoder(settings, sender.transmitter, route, recipient);
    timer = sender.timers.newTimer(now -> sender.wake(this));
  }

  void add(OutboundMessage message) {
    waiting.add(message);
  }

  /** Announces a flow that has no message yet. */
  void beatAt(long time) {
    heartbeatAt = time;
    lastWrittenAt = time;
  }

  void end() {
    ending = true;
  }

  boolean isFinished() {
    return endsSent == END_BLOCKS && block.isEmpty();
  }

  /** When {@link #sendNext} will next have something to send, once it has returned false. */
  long deadline() {
    return block.isEmpty() ? heartbeatAt : closeAt;
  }

  /** Sends one packet, if one is due. */
  boolean sendNext(long now) {
    if (block.hasBacklog()) {
      block.sendBacklog(now);
    } else if ((block.isEmpty() && !openBlock(now)) || !sendData(now)) {
      return false;
    }
    if (block.isSealed() && !block.hasBacklog()) {
      finishBlock(now);
    }
    return true;
  }

  private boolean openBlock(long now) {
    OutboundMessage first = waiting.peek();
    carriesMessages = first != null;
    redundancy = sender.redundancy();
    if (first != null) {
      closeAt = isSparse(first) ? now : first.writtenAt + settings.latencyNanos;
      return true;
    }
    if (!ending && now >= heartbeatAt && settings.endsIdleFlows) {
      if (now - lastWrittenAt >= Liveness.IDLE) {
        sender.end(this);
      }
    }
    closeAt = now;
    return ending ? !isFinished() : now >= heartbeatAt;
  }

  /**
   * An eager message leaves before its seal, which then takes a packet of its own. When messages
   * are too far apart to share blocks anyway, sealing at once saves that packet and its parity.
   */
  private boolean isSparse(OutboundMessage first) {
    return settings.eager
        && lastBlockWasLone
        && first.writtenAt - lastWrittenAt >= settings.latencyNanos / 4 * 3;
  }

  private boolean sendData(long now) {
    boolean last = block.dataCount() + 1 == redundancy.maxData();
    SymbolWriter symbol = block.symbol(last);
    pack(symbol);
    boolean closing = waiting.isEmpty() && (ending || now >= closeAt);
    boolean due = !waiting.isEmpty() || symbol.isFull() || (settings.eager && symbol.hasRecords());
    if (closing ? symbol.hasRoomForSeal() : due && last) {
      boolean endsFlow = ending && waiting.isEmpty();
      endsSent += endsFlow ? 1 : 0;
      block.sendSealed(parity(), endsFlow, now);
    } else if (closing || due) {
      block.sendData(now);
    }
    return closing || due;
  }

  private void pack(SymbolWriter symbol) {
    OutboundMessage message;
    while ((message = waiting.peek()) != null && symbol.accepts(message)) {
      if (symbol.isBetweenMessages()) {
        message.begun(route);
      }
      if (!symbol.append(message)) {
        return;
      }
      packed.add(waiting.remove());
      lastWrittenAt = message.writtenAt;
      counters.increment(Counter.MESSAGES_SENT);
      counters.add(Counter.MESSAGE_BYTES_SENT, message.size);
      sender.dequeued(message);
      message.body.release();
    }
  }

  private int parity() {
    int parity = redundancy.parityFor(block.dataCount() + 1);
    // Only a run of lost heartbeats matters, so the run shares the parity of one block.
    return carriesMessages || ending ? parity : parity / Liveness.HEARTBEATS_PER_SILENCE;
  }

  private void finishBlock(long now) {
    block.next();
    counters.increment(Counter.BLOCKS_SENT);
    heartbeatAt = now + (carriesMessages ? Liveness.FIRST_HEARTBEAT : Liveness.HEARTBEAT_INTERVAL);
    if (carriesMessages) {
      lastBlockWasLone = packed.size() == 1;
    }
    while (!packed.isEmpty()) {
      packed.remove().sent();
    }
  }

  void abort(Throwable cause) {
    timer.cancel();
    while (!packed.isEmpty()) {
      packed.remove().failed(cause);
    }
    while (!waiting.isEmpty()) {
      OutboundMessage message = waiting.remove();
      sender.dequeued(message);
      message.refuse(cause);
    }
  }
}

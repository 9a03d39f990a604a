package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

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
  final @Nullable Adapter adapter;

  /** Whether the sender has it in line for a turn. */
  boolean inLine;

  private final Sender sender;
  private final SenderSettings settings;
  private final Counters counters;
  private final Route route;
  private final BlockEncoder blocks;
  private final ArrayDeque<OutboundMessage> waiting = new ArrayDeque<>();

  private Redundancy redundancy;
  private int maxData;
  private long closeAt;
  private long heartbeatAt = Timers.NEVER;
  private long lastWrittenAt;
  private boolean carriesMessages;
  private boolean lastBlockWasLone;
  private boolean hasCarriedMessages;
  private boolean ending;
  private int endsSent;

  OutboundFlow(Sender sender, InetSocketAddress recipient, Route route) {
    this.sender = sender;
    this.recipient = recipient;
    this.route = route;
    settings = sender.settings;
    Transmitter transmitter = sender.transmitter;
    counters = transmitter.counters;
    redundancy = sender.redundancy();
    long id = settings.flowIds.getAsLong();
    adapter = settings.adaptiveRisk > 0 ? new Adapter(settings) : null;
    Carrier carrier = transmitter.carrierFor(id, route, recipient, adapter);
    blocks = new BlockEncoder(id, settings, transmitter, carrier, this::resumeAfterCoding);
    timer = sender.timers.newTimer(now -> sender.wake(this));
  }

  long id() {
    return blocks.flow;
  }

  void add(OutboundMessage message) {
    waiting.add(message);
  }

  /** Announces a flow that has no message yet. */
  void beatAt(long time) {
    heartbeatAt = time;
    lastWrittenAt = time;
  }

  void skipMessage() {
    blocks.skipMessage();
  }

  void end() {
    ending = true;
  }

  boolean isFinished() {
    return endsSent == END_BLOCKS && !blocks.hasSealed();
  }

  /** When {@link #sendNext} will next have something to send, once it has returned false. */
  long deadline(long now) {
    if (adapter != null && !adapter.pacer.allows(now)) {
      return adapter.pacer.resumeAt(now);
    }
    // A block that is being coded wakes the flow itself.
    return blocks.hasBegun() ? closeAt : blocks.hasSealed() ? Timers.NEVER : heartbeatAt;
  }

  /** Sends one datagram, if one is due. */
  boolean sendNext(long now) {
    if (adapter != null && !adapter.pacer.allows(now)) {
      return false;
    }
    if (!blocks.sendBacklog(now) && !((blocks.hasBegun() || openBlock(now)) && sendData(now))) {
      return false;
    }
    finishSentBlocks(now);
    return true;
  }

  /** A block whose coding failed has nothing more to send. */
  private void resumeAfterCoding(long now) {
    finishSentBlocks(now);
    sender.wake(this);
  }

  private void finishSentBlocks(long now) {
    for (OutboundBlock block = blocks.pollSent(); block != null; block = blocks.pollSent()) {
      finish(block, now);
    }
  }

  private boolean openBlock(long now) {
    OutboundMessage first = waiting.peek();
    if (first == null ? blocks.hasSealed() || !isEmptyBlockDue(now) : !blocks.mayBegin()) {
      return false;
    }
    carriesMessages = first != null;
    closeAt = first == null || isSparse(first) ? now : first.writtenAt + settings.latencyNanos;
    redundancy = sender.redundancy();
    int wanted = adapter != null ? adapter.openBlock(blocks.open(), now) : settings.bulkBlock();
    // A short first block is verified soon, and receivers favour flows that have such a block.
    maxData =
        redundancy.dataFor(
            hasCarriedMessages ? wanted : Math.min(wanted, SenderSettings.SHORT_BLOCK));
    hasCarriedMessages |= carriesMessages;
    return true;
  }

  private boolean isEmptyBlockDue(long now) {
    boolean idle = now >= heartbeatAt && now - lastWrittenAt >= Liveness.IDLE;
    if (idle && !ending && settings.endsIdleFlows) {
      sender.end(this);
    }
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
    boolean last = blocks.open().dataCount + 1 == maxData;
    SymbolWriter symbol = blocks.symbol(last);
    pack(symbol);
    boolean closing = waiting.isEmpty() && (ending || now >= closeAt);
    boolean due = !waiting.isEmpty() || symbol.isFull() || (settings.eager && symbol.hasRecords());
    if (closing ? symbol.hasRoomForSeal() : due && last) {
      boolean endsFlow = ending && waiting.isEmpty();
      endsSent += endsFlow ? 1 : 0;
      lastBlockWasLone = carriesMessages ? blocks.open().messages.size() == 1 : lastBlockWasLone;
      blocks.sendSealed(parity(now), endsFlow, now);
    } else if (closing || due) {
      blocks.sendData(now);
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
      blocks.open().messages.add(waiting.remove());
      lastWrittenAt = message.writtenAt;
      counters.increment(Counter.MESSAGES_SENT);
      counters.add(Counter.MESSAGE_BYTES_SENT, message.size);
      sender.dequeued(message);
      message.body.release();
    }
  }

  private int parity(long now) {
    int data = blocks.open().dataCount + 1;
    int parity =
        adapter != null ? adapter.parityFor(data, redundancy, now) : redundancy.parityFor(data);
    if (carriesMessages) {
      return (int) Math.min(parity, Math.max(1, data * settings.maxOverhead));
    }
    // Only a run of lost heartbeats matters, so the run shares the parity of one block.
    return ending ? parity : parity / Liveness.HEARTBEATS_PER_SILENCE;
  }

  private void finish(OutboundBlock block, long now) {
    counters.increment(Counter.BLOCKS_SENT);
    heartbeatAt = now + (carriesMessages ? Liveness.FIRST_HEARTBEAT : Liveness.HEARTBEAT_INTERVAL);
    if (adapter != null) {
      adapter.blockSent(block, now);
    }
    block.messages.forEach(OutboundMessage::sent);
    block.messages.clear();
  }

  void abort(Throwable cause) {
    timer.cancel();
    blocks.abort(cause);
    while (!waiting.isEmpty()) {
      OutboundMessage message = waiting.remove();
      sender.dequeued(message);
      message.refuse(cause);
    }
  }
}

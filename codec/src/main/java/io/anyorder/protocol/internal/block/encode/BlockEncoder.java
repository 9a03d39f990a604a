package io.anyorder.protocol.internal.block.encode;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.message.SymbolWriter;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;

/** Decides for one flow when a packet leaves, when a block closes, and what parity it gets. */
final class BlockEncoder implements FlowEncoder {
  /** The end is sent twice, so that the second block reveals the loss of the first. */
  private static final int END_BLOCKS = 2;

  private final BlockEncoders shared;
  private final Packing packing;
  private final MessageQueue queue;
  private final ParityPolicy policy;
  private final BlockWriter blocks;
  private final Allowance.Claim claim;
  private int maxData;
  private long closeAt;
  private boolean isHeartbeatDue;
  private boolean carriesMessages;
  private boolean hasCarriedMessages;
  private boolean lastBlockHadOneMessage;
  private int endsSent;

  BlockEncoder(
      BlockEncoders shared,
      MessageQueue queue,
      PacketWriter out,
      ParityPolicy policy,
      Runnable wake) {
    this.shared = shared;
    this.queue = queue;
    this.policy = policy;
    packing = shared.packing;
    claim = shared.memory.openBlocks.newClaim();
    blocks =
        new BlockWriter(
            shared,
            out,
            now -> {
              // A block whose coding failed has nothing more to send.
              finishSentBlocks(now);
              wake.run();
            });
  }

  @Override
  public boolean sendNext(long now) {
    if (!blocks.sendBacklog(now) && !((blocks.hasBegun() || openBlock(now)) && sendData(now))) {
      return false;
    }
    finishSentBlocks(now);
    return true;
  }

  /** Encoding needs no deadline: the worker wakes the flow when it is done. */
  @Override
  public long deadline() {
    return blocks.hasBegun() ? closeAt : Timers.NEVER;
  }

  @Override
  public boolean isIdle() {
    return !blocks.hasBegun() && !blocks.hasClosed();
  }

  @Override
  public boolean isFinished() {
    return endsSent == END_BLOCKS && !blocks.hasClosed();
  }

  @Override
  public void requestHeartbeat() {
    isHeartbeatDue = true;
    endsSent = Math.min(endsSent, END_BLOCKS - 1);
  }

  @Override
  public void skipMessage() {
    blocks.skipMessage();
  }

  @Override
  public void abort(Throwable cause) {
    blocks.abort(cause);
    claim.hold(0);
  }

  private boolean openBlock(long now) {
    OutboundMessage first = queue.peek();
    boolean wantsEmptyBlock = queue.isEnding() ? !isFinished() : isHeartbeatDue;
    if (first == null ? blocks.hasClosed() || !wantsEmptyBlock : !blocks.mayBegin()) {
      return false;
    }
    // A short first block is verified sooner, and receivers give verified flows priority.
    int bulk = shared.shape.bulk();
    int wanted = hasCarriedMessages ? bulk : Math.min(bulk, BlockEncoders.SHORT_BLOCK);
    maxData = policy.openBlock(wanted, now);
    closeAt = first == null || isSparse(first) ? now : first.writtenAt() + packing.latencyNanos();
    carriesMessages = first != null;
    hasCarriedMessages |= carriesMessages;
    isHeartbeatDue = false;
    return true;
  }

  /**
   * An eager message leaves before its block's footer, which then takes a packet of its own. When
   * messages are too far apart to share blocks anyway, closing the block at once saves that packet
   * and its parity.
   */
  private boolean isSparse(OutboundMessage first) {
    return packing.isEager()
        && lastBlockHadOneMessage
        && first.writtenAt() - queue.lastWrittenAt() >= packing.latencyNanos() / 4 * 3;
  }

  private boolean sendData(long now) {
    boolean last = blocks.open().dataCount() + 1 == maxData;
    SymbolWriter symbol = blocks.symbol(last);
    queue.packInto(symbol, blocks.open().messages);
    boolean closing = queue.isEmpty() && (queue.isEnding() || now >= closeAt);
    boolean due = !queue.isEmpty() || symbol.isFull() || (packing.isEager() && symbol.hasRecords());
    if (closing ? symbol.hasRoomForFooter() : due && last) {
      boolean endsFlow = queue.isEnding() && queue.isEmpty();
      endsSent += endsFlow ? 1 : 0;
      lastBlockHadOneMessage =
          carriesMessages ? blocks.open().messages.size() == 1 : lastBlockHadOneMessage;
      blocks.sendLast(parity(now), endsFlow, now);
      claim.hold(0);
    } else if (closing || due) {
      blocks.sendData(now);
      shortenIfCrowded();
    }
    return closing || due;
  }

  /** Call it between symbols, since the last one must leave room for the footer. */
  private void shortenIfCrowded() {
    int data = blocks.open().dataCount();
    long bytes = (long) data * packing.symbolSize().getAsInt();
    claim.hold(bytes);
    maxData = bytes >= claim.limit() ? data + 1 : maxData;
  }

  private int parity(long now) {
    int data = blocks.open().dataCount() + 1;
    int parity = policy.parityFor(data, now);
    if (carriesMessages) {
      return (int) Math.min(parity, Math.max(1, data * shared.shape.maxOverhead()));
    }
    // Only consecutive lost heartbeats matter, so they split one block's parity between them.
    return queue.isEnding() ? parity : parity / Liveness.HEARTBEATS_PER_SILENCE;
  }

  private void finishSentBlocks(long now) {
    for (OutboundBlock block = blocks.pollSent(); block != null; block = blocks.pollSent()) {
      shared.counters.increment(Counter.BLOCKS_SENT);
      policy.blockSent(now);
      block.messages.forEach(OutboundMessage::sent);
      block.messages.clear();
    }
  }
}

package io.anyorder.protocol.internal.block.encode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.message.SymbolWriter;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.ArrayDeque;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Encodes one flow's blocks in order. Data packets leave as they are finished, before the block's
 * length is known. The last one has the footer, which fixes k and m, and the parity follows it.
 * While a worker encodes a long block, the next block's data keeps the link busy.
 */
final class BlockWriter {
  private static final int MAX_CLOSED = 2;

  private final BlockEncoders shared;
  private final PacketWriter out;
  private final SymbolWriter writer;
  private final LongConsumer onEncoded;
  private final BlockDigest digest = new BlockDigest();
  private final ArrayDeque<OutboundBlock> closed = new ArrayDeque<>(MAX_CLOSED);
  private OutboundBlock open;
  private byte @Nullable [] shard;
  private long packetsBefore;

  BlockWriter(BlockEncoders shared, PacketWriter out, LongConsumer onEncoded) {
    this.shared = shared;
    this.out = out;
    this.onEncoded = onEncoded;
    writer = new SymbolWriter(shared.packing);
    open = new OutboundBlock(shared.shape.firstNumber());
  }

  /** The block that takes data next. */
  OutboundBlock open() {
    return open;
  }

  boolean hasBegun() {
    return open.dataCount() > 0 || shard != null;
  }

  boolean hasClosed() {
    return !closed.isEmpty();
  }

  boolean mayBegin() {
    return closed.size() < MAX_CLOSED;
  }

  /** Returns the symbol being written, and begins one if there is none. */
  SymbolWriter symbol(boolean last) {
    if (!hasBegun()) {
      digest.begin(out.flow(), open.number);
      OutboundBlock sent = shared.memory.sentBlocks.take();
      if (sent != null) {
        open.reuseTablesOf(sent);
      }
    }
    if (shard == null) {
      shard = shared.memory.takeShard();
      writer.begin(shard, last);
    }
    return writer;
  }

  void skipMessage() {
    if (hasBegun()) {
      throw new IllegalStateException("a block is open");
    }
    writer.skipMessage();
  }

  void sendData(long now) {
    send(false, now);
  }

  void sendLast(int parity, boolean endsFlow, long now) {
    writer.appendFooter(parity, packetsBefore, endsFlow);
    send(true, now);
    OutboundBlock block = open;
    block.reserveParity(parity, shared.memory::takeShard);
    packetsBefore += block.packets();
    closed.add(block);
    open = new OutboundBlock(block.number + 1);
    if (shared.workers == null || parity == 0 || !Limits.isLongBlock(block.packets())) {
      block.encode();
      block.concludeEncoding();
    } else {
      shared.workers.submit(
          block::encode,
          time -> {
            shared.counters.add(Counter.SEND_ERRORS, block.concludeEncoding());
            onEncoded.accept(time);
          });
    }
  }

  /** Sends a datagram that needs no more input: parity, or the rest of a multiset codeword. */
  boolean sendBacklog(long now) {
    if (out.carrier().isBusy()) {
      out.carrier().sendNext(now);
      return true;
    }
    return !closed.isEmpty() && closed.element().sendParity(out, now);
  }

  /** Removes the oldest block if it is fully sent, and returns its arrays to the pool. */
  @Nullable OutboundBlock pollSent() {
    OutboundBlock block = closed.peek();
    if (block == null || !block.isSent() || out.carrier().isBusy()) {
      return null;
    }
    block.release(shared.memory.shards);
    shared.memory.sentBlocks.give(block);
    return closed.remove();
  }

  /** Fails the messages of every block that is not fully sent. */
  void abort(Throwable cause) {
    closed.add(open);
    open = new OutboundBlock(open.number);
    while (!closed.isEmpty()) {
      closed.remove().messages.forEach(message -> message.failed(cause));
    }
  }

  private void send(boolean hasFooter, long now) {
    byte[] symbol = requireNonNull(shard);
    shard = null;
    int length = writer.finish(BlockDigest.lengthMask(out.flow(), open.number, open.dataCount()));
    int hashed = hasFooter ? length - BlockDigest.SIZE : length;
    digest.add(BlockDigest.hash(symbol, hashed));
    if (hasFooter) {
      Bytes.putLong(symbol, hashed, digest.finish());
    }
    open.sendData(symbol, length, out, now);
  }
}

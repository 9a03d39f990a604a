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
 * Codes one flow's blocks in turn. Data packets leave as they are finished, before the block's
 * length is known; the sealed one fixes k and m, and the parity follows it. While a worker codes a
 * long block, the next block's data keeps the link busy.
 */
final class BlockWriter {
  private static final int MAX_SEALED = 2;

  private final BlockEncoders shared;
  private final PacketWriter out;
  private final SymbolWriter writer;
  private final LongConsumer onEncoded;
  private final BlockDigest digest = new BlockDigest();
  private final ArrayDeque<OutboundBlock> sealed = new ArrayDeque<>(MAX_SEALED);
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

  boolean hasSealed() {
    return !sealed.isEmpty();
  }

  boolean mayBegin() {
    return sealed.size() < MAX_SEALED;
  }

  /** The symbol being written, begun if need be. */
  SymbolWriter symbol(boolean last) {
    if (!hasBegun()) {
      digest.begin(out.flow(), open.number);
      OutboundBlock sent = shared.sentBlocks.take();
      if (sent != null) {
        open.reuseTablesOf(sent);
      }
    }
    if (shard == null) {
      shard = shared.takeShard();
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

  void sendSealed(int parity, boolean endsFlow, long now) {
    writer.seal(parity, packetsBefore, endsFlow);
    send(true, now);
    OutboundBlock block = open;
    block.reserveParity(parity, shared::takeShard);
    packetsBefore += block.packets();
    sealed.add(block);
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

  /** Sends a datagram that needs no more input: parity, or the rest of a carried packet. */
  boolean sendBacklog(long now) {
    if (out.carrier().isBusy()) {
      out.carrier().sendNext(now);
      return true;
    }
    return !sealed.isEmpty() && sealed.element().sendParity(out, now);
  }

  /** The next block of which every datagram has left, with its arrays given back. */
  @Nullable OutboundBlock pollSent() {
    OutboundBlock block = sealed.peek();
    if (block == null || !block.isSent() || out.carrier().isBusy()) {
      return null;
    }
    block.release(shared.shards);
    shared.sentBlocks.give(block);
    return sealed.remove();
  }

  /** Fails the messages of every block that has not left whole. */
  void abort(Throwable cause) {
    sealed.add(open);
    open = new OutboundBlock(open.number);
    while (!sealed.isEmpty()) {
      sealed.remove().messages.forEach(message -> message.failed(cause));
    }
  }

  private void send(boolean isSealed, long now) {
    byte[] symbol = requireNonNull(shard);
    shard = null;
    int length = writer.finish(BlockDigest.lengthMask(out.flow(), open.number, open.dataCount()));
    int hashed = isSealed ? length - BlockDigest.SIZE : length;
    digest.add(BlockDigest.hash(symbol, hashed));
    if (isSealed) {
      Bytes.putLong(symbol, hashed, digest.finish());
    }
    open.sendData(symbol, length, out, now);
  }
}

package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.util.ArrayDeque;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Codes one flow's blocks in turn. Data packets leave as they are finished, before the block's
 * length is known; the sealed one fixes k and m, and the parity follows it. While a worker codes a
 * long block, the next block's data keeps the link busy.
 */
final class BlockEncoder {
  private static final int MAX_SEALED = 2;

  final long flow;

  private final Transmitter transmitter;
  private final Carrier carrier;
  private final Sealer sealer;
  private final SymbolWriter writer;
  private final LongConsumer onEncoded;
  private final BlockDigest digest = new BlockDigest();
  private final ArrayDeque<OutboundBlock> sealed = new ArrayDeque<>(MAX_SEALED);

  private OutboundBlock open;
  private byte @Nullable [] shard;
  private long packetsBefore;

  BlockEncoder(
      long flow,
      SenderSettings settings,
      Transmitter transmitter,
      Carrier carrier,
      LongConsumer onEncoded) {
    this.flow = flow;
    this.transmitter = transmitter;
    this.carrier = carrier;
    this.onEncoded = onEncoded;
    sealer = transmitter.sealerFor(flow);
    writer = new SymbolWriter(settings);
    open = new OutboundBlock(settings.firstBlock);
  }

  /** The block that takes data next. */
  OutboundBlock open() {
    return open;
  }

  boolean hasBegun() {
    return open.dataCount > 0 || shard != null;
  }

  boolean hasSealed() {
    return !sealed.isEmpty();
  }

  boolean mayBegin() {
    return sealed.size() < MAX_SEALED;
  }

  /** The symbol being written, begun if need be. */
  SymbolWriter symbol(boolean last) {
    if (shard == null) {
      if (open.dataCount == 0) {
        digest.begin(flow, open.number);
        transmitter.equip(open);
      }
      shard = transmitter.takeShard();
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
    int tag = finishSymbol();
    digest.add(BlockDigest.hash(open.shard(tag), open.length(tag)));
    send(open, tag, now);
  }

  void sendSealed(int parity, boolean endsFlow, long now) {
    writer.seal(parity, packetsBefore, endsFlow);
    OutboundBlock block = open;
    int tag = finishSymbol();
    int digestAt = block.length(tag) - BlockDigest.SIZE;
    digest.add(BlockDigest.hash(block.shard(tag), digestAt));
    Bytes.putLong(block.shard(tag), digestAt, digest.finish());
    send(block, tag, now);

    block.parityCount = parity;
    block.reserveParity(transmitter::takeShard);
    packetsBefore += block.packets();
    sealed.add(block);
    open = new OutboundBlock(block.number + 1);
    encode(block);
  }

  /** Sends a datagram that needs no more input: parity, or the rest of a carried packet. */
  boolean sendBacklog(long now) {
    OutboundBlock block = sealed.peek();
    if (carrier.isBusy()) {
      carrier.sendNext(now);
    } else if (block != null && block.encoded && block.paritySent < block.parityCount) {
      send(block, block.dataCount + block.paritySent++, now);
    } else {
      return false;
    }
    return true;
  }

  /** The next block of which every datagram has left, with its arrays given back. */
  @Nullable OutboundBlock pollSent() {
    OutboundBlock block = sealed.peek();
    if (block == null || block.paritySent < block.parityCount || carrier.isBusy()) {
      return null;
    }
    transmitter.recycle(block);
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

  private int finishSymbol() {
    int tag = open.dataCount;
    open.addData(
        requireNonNull(shard), writer.finish(BlockDigest.lengthMask(flow, open.number, tag)));
    shard = null;
    return tag;
  }

  private void encode(OutboundBlock block) {
    Workers workers = transmitter.workers;
    if (workers == null || block.parityCount == 0 || !BlockCodes.isLong(block.packets())) {
      block.encode();
      block.encoded = true;
    } else {
      workers.submit(
          block::encode,
          now -> {
            transmitter.counters.add(Counter.SEND_ERRORS, block.skipUnfinishedParity());
            block.encoded = true;
            onEncoded.accept(now);
          });
    }
  }

  private void send(OutboundBlock block, int tag, long now) {
    Header header = transmitter.header;
    header.parity = tag >= block.dataCount;
    header.flow = flow;
    header.block = block.number;
    header.tag = tag;
    header.dataCount = block.dataCount;
    header.parityCount = block.parityCount;
    if (tag == 0) {
      sealer.beginBlock(now);
    }
    block.noteSent(tag, now);
    transmitter.send(carrier, sealer, block.shard(tag), block.length(tag), now);
  }
}

package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import org.jspecify.annotations.Nullable;

/** Checks block-code packets for one receiver, and holds the queues and pools its flows share. */
public final class BlockDecoders implements FlowDecoder.Code {
  /** The block code's number in a packet header. */
  public static final int CODE = 0;

  private static final int MAX_REPAIRS = 4;
  private static final int MAX_SEARCHES = 1;

  /** Enough for two of the longest blocks. The 136 KiB are outside the memory budget. */
  private static final int MAX_IDLE_PAGES = 512;

  /** One for each concurrent attempt. Each takes up to 224 KiB outside the memory budget. */
  private static final int MAX_IDLE_TABLES = MAX_REPAIRS + MAX_SEARCHES + 1;

  /**
   * The workers' queues. Searches for wrong packets have their own, because one can cost a hundred
   * times as much as a repair.
   */
  record Queues(DecodeQueue repairs, DecodeQueue searches) {}

  final ReceiverContext context;
  final @Nullable Queues queues;
  final ObjectPool<Symbol[]> pages = new ObjectPool<>(MAX_IDLE_PAGES);
  final ObjectPool<DecodeTables> tables = new ObjectPool<>(MAX_IDLE_TABLES);

  /** Without workers, all decoding is done inline. */
  public BlockDecoders(ReceiverContext context, @Nullable Workers workers) {
    this.context = context;
    queues =
        workers == null
            ? null
            : new Queues(
                new DecodeQueue(workers, MAX_REPAIRS),
                new DecodeQueue(workers.forSearches(), MAX_SEARCHES));
  }

  @Override
  public @Nullable Counter check(PacketView packet) {
    int tag = packet.tag();
    if (!packet.isParity()) {
      int declared =
          SymbolLayout.declaredLength(
              packet.bytes(), packet.symbolAt(), packet.flow(), packet.block(), tag);
      return tag < Limits.MAX_BLOCK_PACKETS && declared == packet.symbolLength()
          ? null
          : Counter.PACKETS_MALFORMED;
    }
    int packets = packet.dataCount() + packet.parityCount();
    if (packet.dataCount() == 0 || tag < packet.dataCount() || tag >= packets) {
      return Counter.PACKETS_MALFORMED;
    } else if (packets > Limits.MAX_BLOCK_PACKETS) {
      return Counter.PACKETS_UNSUPPORTED;
    }
    return Limits.isLongBlock(packets) && packet.end() % 2 != 0 ? Counter.PACKETS_MALFORMED : null;
  }

  @Override
  public FlowDecoder newDecoder(
      FlowDecoder.Owner flow, Reassembler reassembler, MemoryShare share) {
    return new BlockDecoder(this, flow, reassembler, share);
  }
}

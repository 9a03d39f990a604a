package io.anyorder.protocol.internal.window;

import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import org.jspecify.annotations.Nullable;

/** Checks window-code packets for one receiver, and holds the scratch space its flows share. */
public final class WindowDecoders implements FlowDecoder.Code {
  final ReceiverContext context;
  final Combiner combiner = new Combiner();
  final RepairReducer reducer = new RepairReducer(combiner);

  public WindowDecoders(ReceiverContext context) {
    this.context = context;
  }

  @Override
  public @Nullable Counter check(PacketView packet) {
    boolean isValid =
        packet.isParity()
            ? packet.tag() > 0
                && packet.dataCount() > 0
                && packet.dataCount() <= WindowFormat.MAX_WINDOW
            : packet.tag() == 0;
    return isValid && packet.symbolLength() >= SymbolLayout.MIN_SIZE + WindowFormat.DIGEST_SIZE
        ? null
        : Counter.PACKETS_MALFORMED;
  }

  @Override
  public long keySalt() {
    return 0x77696E646F77L; // "window" in ASCII.
  }

  @Override
  public FlowDecoder newDecoder(
      FlowDecoder.Owner flow, Reassembler reassembler, MemoryShare share) {
    return new WindowDecoder(this, flow, reassembler, share);
  }
}

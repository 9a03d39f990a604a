package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Footer;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;
import java.util.function.IntFunction;

/** A block's data symbols, verified by its digest. Retains them until unpacked or discarded. */
final class VerifiedBlock {
  static final int FOOTPRINT = 256;

  final int dataCount;
  final Footer footer;
  final Label label;
  final Position start;
  final Position end;
  final boolean endsFlow;

  /** The address of a packet that the decoder relied on. */
  final InetSocketAddress source;

  /** The number of received packets that differ from what was sent. */
  final int wrongPackets;

  /** Whether the decoder replaced a data packet that had arrived. */
  final boolean corrected;

  private final Symbol.Stack held = new Symbol.Stack(false);
  private long verifiedAt;
  private long epoch;

  VerifiedBlock(
      int dataCount,
      IntFunction<Symbol> symbols,
      InetSocketAddress source,
      int wrongPackets,
      boolean corrected) {
    this.dataCount = dataCount;
    this.source = source;
    this.wrongPackets = wrongPackets;
    this.corrected = corrected;
    for (int tag = dataCount - 1; tag >= 0; tag--) {
      held.push(symbols.apply(tag).retain());
    }
    Symbol last = symbols.apply(dataCount - 1);
    footer = requireNonNull(last.footer());
    label = last.label();
    start = symbols.apply(0).start();
    end = last.end();
    endsFlow = last.endsFlow();
  }

  long verifiedAt() {
    return verifiedAt;
  }

  long epoch() {
    return epoch;
  }

  int packets() {
    return dataCount + footer.parityCount();
  }

  /** False for a heartbeat, and for a block of a control flow. */
  boolean hasMessages() {
    return !start.equals(end) && label.content() != Content.CONTROL;
  }

  void stamp(long keyEpoch, long now) {
    epoch = keyEpoch;
    verifiedAt = now;
  }

  void discard() {
    held.releaseAll();
  }

  /** Hands over the symbols and releases them. A second call does nothing. */
  void unpackInto(Reassembler reassembler) {
    for (Symbol symbol = held.pop(); symbol != null; symbol = held.pop()) {
      symbol.mark(Symbol.VERIFIED);
      reassembler.unpack(symbol);
      symbol.release();
    }
  }
}

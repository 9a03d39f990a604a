package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** A block's data symbols, proved by its digest. It holds a reference to each until released. */
final class VerifiedBlock {
  static final int FOOTPRINT = 256;

  final int dataCount;
  final Seal seal;
  final Content content;
  final Position start;
  final Position end;
  final boolean endsFlow;

  /** The address of a packet that the decoder relied on. */
  final InetSocketAddress source;

  /** The packets that arrived under a tag of this block and were not what was sent. */
  final int wrongPackets;

  /** Whether the decoder replaced a data packet that had arrived. */
  final boolean corrected;

  long verifiedAt;
  long epoch;

  /** The first of the symbols, which are chained by {@link Symbol#nextInBlock}. */
  private @Nullable Symbol first;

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
      Symbol symbol = symbols.apply(tag).retain();
      symbol.nextInBlock = first;
      first = symbol;
    }
    Symbol last = symbols.apply(dataCount - 1);
    seal = requireNonNull(last.seal);
    content = last.content;
    start = symbols.apply(0).start();
    end = last.end();
    endsFlow = last.endsFlow();
  }

  int packets() {
    return dataCount + seal.parityCount();
  }

  void discard() {
    for (Symbol symbol = poll(); symbol != null; symbol = poll()) {
      symbol.release();
    }
  }

  /** Hands over the symbols and releases them. A second call does nothing. */
  void unpackInto(Reassembler reassembler) {
    for (Symbol symbol = poll(); symbol != null; symbol = poll()) {
      symbol.verified = true;
      reassembler.unpack(symbol);
      symbol.release();
    }
  }

  private @Nullable Symbol poll() {
    Symbol symbol = first;
    if (symbol != null) {
      first = symbol.nextInBlock;
      symbol.nextInBlock = null;
    }
    return symbol;
  }
}

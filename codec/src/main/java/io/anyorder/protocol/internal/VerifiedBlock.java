package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.net.InetSocketAddress;
import java.util.List;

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
  private List<Symbol> symbols;

  VerifiedBlock(
      List<Symbol> symbols, InetSocketAddress source, int wrongPackets, boolean corrected) {
    this.symbols = symbols;
    this.source = source;
    this.wrongPackets = wrongPackets;
    this.corrected = corrected;
    dataCount = symbols.size();
    Symbol last = symbols.get(dataCount - 1);
    seal = requireNonNull(last.seal);
    content = last.content;
    start = symbols.get(0).start();
    end = last.end();
    endsFlow = last.endsFlow();
  }

  int packets() {
    return dataCount + seal.parityCount();
  }

  void discard() {
    symbols.forEach(Symbol::release);
    symbols = List.of();
  }

  /** Hands over the symbols and releases them. A second call does nothing. */
  void unpackInto(Reassembler reassembler) {
    for (Symbol symbol : symbols) {
      symbol.verified = true;
      reassembler.unpack(symbol);
      symbol.release();
    }
    symbols = List.of();
  }
}

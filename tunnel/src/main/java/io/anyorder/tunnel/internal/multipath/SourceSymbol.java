package io.anyorder.tunnel.internal.multipath;

/** One numbered symbol at its sender: a datagram, or a fragment of one. */
final class SourceSymbol {
  final long number;

  /** Padded with zeros for the code. */
  final byte[] symbol;

  final int length;
  final long createdAt;
  private boolean isSettled;

  SourceSymbol(long number, byte[] symbol, int length, long createdAt) {
    this.number = number;
    this.symbol = symbol;
    this.length = length;
    this.createdAt = createdAt;
  }

  /** Whether it is known to have arrived, or has been given up. */
  boolean isSettled() {
    return isSettled;
  }

  void settle() {
    isSettled = true;
  }
}

package io.anyorder.protocol.internal;

/** Finishes one flow's packets, with a checksum or a cipher. */
interface Sealer {
  /** All packets of a block are sealed alike, so only here may the key change. */
  default void beginBlock(long now) {}

  /** Appends the symbol and the trailer to the header in {@code packet}, and returns its length. */
  int seal(byte[] packet, int headerSize, byte[] symbol, int length);
}

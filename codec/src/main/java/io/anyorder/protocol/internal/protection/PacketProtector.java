package io.anyorder.protocol.internal.protection;

/** Protects one flow's packets with a checksum or a cipher. */
public interface PacketProtector {
  /** The key may change only here, so that all data packets of a block have one epoch. */
  default void beginBlock(long now) {}

  /** Appends the symbol and the trailer to the header in {@code packet}, and returns its length. */
  int protect(byte[] packet, int headerSize, byte[] symbol, int length);
}

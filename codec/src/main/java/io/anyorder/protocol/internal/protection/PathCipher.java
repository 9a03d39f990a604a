package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Header;

/**
 * Encrypts or decrypts the packets of one direction of a tunnel's path; see "Paths" in
 * docs/wire-format.md. A packet's number is in the last six bytes of its header.
 */
public final class PathCipher {
  public static final int HEADER_SIZE = Header.DATA_SIZE;
  public static final int OVERHEAD = HEADER_SIZE + Aead.TAG_SIZE;

  /** A key serves 2^22 packets, which is within the limit that RFC 9001 gives for AES-GCM. */
  private static final int EPOCH_SHIFT = 22;

  private final SharedKey shared;
  private final int cipher;
  private final int path;
  private final Aead aead;
  private PacketKey key;
  private long epoch;

  /** The key must be that of one direction of one session. */
  public PathCipher(SharedKey shared, CipherSuite suite, int path) {
    this.shared = shared;
    this.path = path;
    cipher = Aead.idOf(suite);
    aead = new Aead(cipher);
    key = PacketKey.forFlow(shared, cipher, path, 0);
  }

  public static long numberOf(byte[] packet) {
    return Integer.toUnsignedLong(Header.block(packet)) << Short.SIZE | Header.tag(packet);
  }

  /** Encrypts into the packet after its header, and returns the packet's length. */
  public int encrypt(byte[] packet, byte[] plain, int length) {
    return aead.encrypt(keyOf(packet), packet, HEADER_SIZE, plain, length);
  }

  /**
   * Returns whether the packet is authentic. Its contents are then in {@code out}, after a header's
   * room.
   */
  public boolean decrypt(byte[] packet, int length, byte[] out) {
    return length >= OVERHEAD && aead.decrypt(keyOf(packet), packet, HEADER_SIZE, length, out);
  }

  private PacketKey keyOf(byte[] packet) {
    if (numberOf(packet) >> EPOCH_SHIFT != epoch) {
      epoch = numberOf(packet) >> EPOCH_SHIFT;
      key = PacketKey.forFlow(shared, cipher, path, epoch);
    }
    return key;
  }
}

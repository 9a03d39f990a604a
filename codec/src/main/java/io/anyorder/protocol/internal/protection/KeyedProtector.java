package io.anyorder.protocol.internal.protection;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Encrypts one flow's packets. The key is derived from the flow's random id and an epoch: the time,
 * in seconds, at which the key came into use. A restarted sender therefore never reuses a key, and
 * a receiver can tell how old a flow is.
 */
final class KeyedProtector implements PacketProtector {
  static final int EPOCH_SIZE = Integer.BYTES;
  static final int TRAILER_SIZE = Aead.TAG_SIZE + EPOCH_SIZE;

  /**
   * AES-GCM allows 2^23 packets per key (RFC 9001, 6.6), and the last block may add 2^16. That is
   * also far fewer than it takes to wrap the block number, and so the nonce.
   */
  static final int PACKETS_PER_KEY = (1 << 23) - (1 << 16);

  /** Keeps a long flow's epoch recent, so that it is never mistaken for a replay. */
  private static final long KEY_LIFE = TimeUnit.MINUTES.toNanos(1);

  private final SharedKey shared;
  private final int cipher;
  private final InstantSource wallClock;
  private final Aead aead;
  private final long flow;
  private @Nullable PacketKey key;
  private long epoch;
  private long expiresAt;
  private int packets;

  /** {@code aead} implements {@code cipher}. All flows of a sender may share it. */
  KeyedProtector(SharedKey shared, int cipher, Aead aead, InstantSource wallClock, long flow) {
    this.shared = shared;
    this.cipher = cipher;
    this.wallClock = wallClock;
    this.aead = aead;
    this.flow = flow;
  }

  @Override
  public void beginBlock(long now) {
    if (key == null || packets >= PACKETS_PER_KEY || now >= expiresAt) {
      // The epoch always increases, even if the clock has been set back.
      epoch = Math.max(epoch + 1, wallClock.instant().getEpochSecond());
      key = PacketKey.forFlow(shared, cipher, flow, epoch);
      expiresAt = now + KEY_LIFE;
      packets = 0;
    }
  }

  @Override
  public int protect(byte[] packet, int headerSize, byte[] symbol, int length) {
    packets++;
    Header.setCipher(packet, cipher);
    int end = aead.encrypt(requireNonNull(key), packet, headerSize, symbol, length);
    Bytes.putInt(packet, end, (int) epoch);
    return end + EPOCH_SIZE;
  }
}

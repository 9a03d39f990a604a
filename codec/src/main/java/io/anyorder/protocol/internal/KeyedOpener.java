package io.anyorder.protocol.internal;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Authenticates and decrypts packets. A packet that fails leaves nothing behind. */
final class KeyedOpener {
  /** Deriving a key again costs microseconds, so this bounds memory and nothing else. */
  private static final int MAX_KEYS = 4096;

  private record KeyId(CipherSuite suite, long flow, long epoch) {}

  private final SharedKey shared;
  private final Map<CipherSuite, Aead> ciphers = new EnumMap<>(CipherSuite.class);
  private final Map<KeyId, PacketKey> keys = new LinkedHashMap<>(16, 0.75f, true);
  private @Nullable KeyId latestId;
  private @Nullable PacketKey latestKey;
  private byte[] plain = new byte[2048];

  KeyedOpener(SharedKey shared) {
    this.shared = shared;
  }

  static long epochOf(byte[] packet, int length) {
    return Integer.toUnsignedLong(Bytes.getInt(packet, length - KeyedSealer.EPOCH_SIZE));
  }

  /**
   * Returns the packet as it would be without a key or a trailer, valid until the next call, or
   * null if it is not authentic.
   */
  byte @Nullable [] open(byte[] packet, int length) {
    int headerSize = Header.looksLikePacket(packet, length) ? Header.sizeOf(packet) : length;
    if (length < headerSize + KeyedSealer.TRAILER_SIZE) {
      return null;
    }
    CipherSuite suite = Aead.suiteOf(Header.cipherOf(packet));
    if (suite == null) {
      return null;
    }
    long flow = Bytes.getLong(packet, Header.FLOW_AT);
    long epoch = epochOf(packet, length);
    KeyId id = latestId;
    PacketKey key = latestKey;
    if (id == null || id.suite != suite || id.flow != flow || id.epoch != epoch) {
      id = new KeyId(suite, flow, epoch);
      key = keys.get(id);
    }
    PacketKey known = key;
    key = known != null ? known : PacketKey.forFlow(shared, suite, flow, epoch);
    if (plain.length < length) {
      plain = new byte[Math.max(length, 2 * plain.length)];
    }
    Aead aead = ciphers.computeIfAbsent(suite, Aead::of);
    if (!aead.decrypt(key, packet, headerSize, length - KeyedSealer.EPOCH_SIZE, plain)) {
      return null;
    }
    if (known == null && keys.put(id, key) == null && keys.size() > MAX_KEYS) {
      keys.remove(keys.keySet().iterator().next());
    }
    latestId = id;
    latestKey = key;
    System.arraycopy(packet, 0, plain, 0, headerSize);
    plain[Header.FORM_AT] &= (byte) ~Header.CIPHER_BITS;
    return plain;
  }
}

package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Authenticates and decrypts packets. A packet that fails changes no state. */
final class KeyedOpener implements PacketOpener {
  /** The size of the key cache. A miss costs only microseconds. */
  private static final int MAX_KEYS = 4096;

  private record KeyId(int cipher, long flow, long epoch) {}

  private final SharedKey shared;
  private final Map<Integer, Aead> ciphers = new HashMap<>();
  private final Map<KeyId, PacketKey> keys = new LinkedHashMap<>(16, 0.75f, true);
  private @Nullable KeyId latestId;
  private @Nullable PacketKey latestKey;
  private byte[] plain = new byte[2048];

  KeyedOpener(SharedKey shared) {
    this.shared = shared;
  }

  static long epochOf(byte[] packet, int length) {
    return Integer.toUnsignedLong(Bytes.getInt(packet, length - KeyedProtector.EPOCH_SIZE));
  }

  @Override
  public @Nullable Mismatch diagnose(byte[] datagram, int length) {
    if (Header.cipher(datagram) != 0) {
      return Mismatch.WRONG_KEY;
    }
    return new Checksum().matches(datagram, length) ? Mismatch.NO_KEY_THERE : null;
  }

  @Override
  public @Nullable Counter open(byte[] packet, int length, PacketView view) {
    int headerSize = Header.looksLikePacket(packet, length) ? Header.size(packet) : length;
    if (length < headerSize + KeyedProtector.TRAILER_SIZE || !Aead.isKnown(Header.cipher(packet))) {
      return Counter.PACKETS_UNAUTHENTICATED;
    }
    int cipher = Header.cipher(packet);
    long flow = Header.flow(packet);
    long epoch = epochOf(packet, length);
    KeyId id = latestId;
    PacketKey key = latestKey;
    if (id == null || id.cipher != cipher || id.flow != flow || id.epoch != epoch) {
      id = new KeyId(cipher, flow, epoch);
      key = keys.get(id);
    }
    PacketKey known = key;
    key = known != null ? known : PacketKey.forFlow(shared, cipher, flow, epoch);
    if (plain.length < length) {
      plain = new byte[Math.max(length, 2 * plain.length)];
    }
    Aead aead = ciphers.computeIfAbsent(cipher, Aead::new);
    if (!aead.decrypt(key, packet, headerSize, length - KeyedProtector.EPOCH_SIZE, plain)) {
      return Counter.PACKETS_UNAUTHENTICATED;
    }
    if (known == null && keys.put(id, key) == null && keys.size() > MAX_KEYS) {
      keys.remove(keys.keySet().iterator().next());
    }
    latestId = id;
    latestKey = key;
    System.arraycopy(packet, 0, plain, 0, headerSize);
    Header.setCipher(plain, 0);
    view.wrap(plain, length - KeyedProtector.TRAILER_SIZE, epoch, cipher);
    return null;
  }
}

package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the packets that a receiver sends to a sender; see "Replies" in
 * docs/wire-format.md. An instance is for one thread.
 */
public final class Replies {
  private static final int HEADER_SIZE = Header.DATA_SIZE + Long.BYTES;

  /** The most by which a reply is longer than its body. */
  public static final int MAX_OVERHEAD = HEADER_SIZE + Aead.TAG_SIZE;

  /**
   * A reply's header.
   *
   * @param receiver random. No sequence number may be used twice under it, since it gives the key
   */
  public record Head(int form, int cipher, long flow, int sequence, long receiver) {}

  private final @Nullable SharedKey shared;
  private final Checksum checksum = new Checksum();
  private final Map<Integer, Aead> ciphers = new HashMap<>();
  private @Nullable Head keyOwner;
  private @Nullable PacketKey key;

  public Replies(Protection protection) {
    shared = protection instanceof Protection.Keyed keyed ? keyed.key() : null;
  }

  /** The receiver's id in a reply that {@link #read} has accepted. */
  public static long receiverOf(byte[] reply) {
    return Bytes.getLong(reply, Header.DATA_SIZE);
  }

  public byte[] write(Head head, byte[] body) {
    byte[] reply = new byte[HEADER_SIZE + body.length + trailerSize()];
    Header.write(reply, head.form, head.flow, head.sequence, 0);
    Header.setCipher(reply, head.cipher);
    Bytes.putLong(reply, Header.DATA_SIZE, head.receiver);
    if (shared == null) {
      checksum.protect(reply, HEADER_SIZE, body, body.length);
    } else {
      aeadOf(reply).encrypt(keyOf(reply, shared), reply, HEADER_SIZE, body, body.length);
    }
    return reply;
  }

  /** Returns the body, or null if the reply fails its checksum or its key. */
  public byte @Nullable [] read(byte[] reply, int length) {
    int end = length - trailerSize();
    if (end < HEADER_SIZE) {
      return null;
    }
    byte[] plain = Arrays.copyOf(reply, length);
    boolean isSound =
        shared == null
            ? Header.cipher(reply) == 0 && checksum.matches(reply, length)
            : Aead.isKnown(Header.cipher(reply))
                && aeadOf(reply).decrypt(keyOf(reply, shared), reply, HEADER_SIZE, length, plain);
    return isSound ? Arrays.copyOfRange(plain, HEADER_SIZE, end) : null;
  }

  private int trailerSize() {
    return shared == null ? Checksum.SIZE : Aead.TAG_SIZE;
  }

  private Aead aeadOf(byte[] reply) {
    return ciphers.computeIfAbsent(Header.cipher(reply), Aead::new);
  }

  private PacketKey keyOf(byte[] reply, SharedKey secret) {
    var owner = new Head(0, Header.cipher(reply), Header.flow(reply), 0, receiverOf(reply));
    if (key == null || !owner.equals(keyOwner)) {
      key = PacketKey.forReplies(secret, owner.cipher, owner.flow, owner.receiver);
      keyOwner = owner;
    }
    return key;
  }
}

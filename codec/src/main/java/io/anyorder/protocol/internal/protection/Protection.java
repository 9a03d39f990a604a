package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Packet protection: either a checksum, or encryption with a key. */
public interface Protection {
  Protection CHECKSUM = new Unkeyed();

  static Protection of(@Nullable SharedKey key) {
    return key == null ? CHECKSUM : new Keyed(key);
  }

  /** Whether packets are authenticated. Only then do they have epochs. */
  boolean hasKey();

  int trailerSize();

  /** Returns a factory of protectors by flow id. All of them must be used on one thread. */
  LongFunction<PacketProtector> protectors(CipherSuite suite, InstantSource wallClock);

  PacketOpener newOpener();

  /** The trailer size of a reply, which is a packet from the receiver to the sender. */
  int replyTrailerSize();

  /** Appends the body and the trailer to a reply's header, which ends with the receiver's id. */
  void protectReply(byte[] reply, int headerSize, byte[] body);

  /** Returns the reply as plaintext, or null if it fails its checksum or authentication. */
  byte @Nullable [] openReply(byte[] reply, int headerSize, int length);

  /** Detects accidental damage only. */
  record Unkeyed() implements Protection {
    @Override
    public boolean hasKey() {
      return false;
    }

    @Override
    public int trailerSize() {
      return Checksum.SIZE;
    }

    @Override
    public LongFunction<PacketProtector> protectors(CipherSuite suite, InstantSource wallClock) {
      Checksum checksum = new Checksum();
      return flow -> checksum;
    }

    @Override
    public PacketOpener newOpener() {
      return new Checksum();
    }

    @Override
    public int replyTrailerSize() {
      return Checksum.SIZE;
    }

    @Override
    public void protectReply(byte[] reply, int headerSize, byte[] body) {
      new Checksum().protect(reply, headerSize, body, body.length);
    }

    @Override
    public byte @Nullable [] openReply(byte[] reply, int headerSize, int length) {
      return Header.cipher(reply) == 0 && new Checksum().matches(reply, length) ? reply : null;
    }
  }

  /** Encryption and authentication under a shared key. */
  record Keyed(SharedKey key) implements Protection {
    @Override
    public boolean hasKey() {
      return true;
    }

    @Override
    public int trailerSize() {
      return KeyedProtector.TRAILER_SIZE;
    }

    @Override
    public LongFunction<PacketProtector> protectors(CipherSuite suite, InstantSource wallClock) {
      int cipher = Aead.idOf(suite);
      Aead aead = new Aead(cipher);
      return flow -> new KeyedProtector(key, cipher, aead, wallClock, flow);
    }

    @Override
    public PacketOpener newOpener() {
      return new KeyedOpener(key);
    }

    @Override
    public int replyTrailerSize() {
      return Aead.TAG_SIZE;
    }

    @Override
    public void protectReply(byte[] reply, int headerSize, byte[] body) {
      new Aead(Header.cipher(reply)).encrypt(keyOf(reply), reply, headerSize, body, body.length);
    }

    @Override
    public byte @Nullable [] openReply(byte[] reply, int headerSize, int length) {
      byte[] plain = Arrays.copyOf(reply, length);
      int cipher = Header.cipher(reply);
      return Aead.isKnown(cipher)
              && new Aead(cipher).decrypt(keyOf(reply), reply, headerSize, length, plain)
          ? plain
          : null;
    }

    private PacketKey keyOf(byte[] reply) {
      long receiver = Bytes.getLong(reply, Header.DATA_SIZE);
      return PacketKey.forReports(key, Header.cipher(reply), Header.flow(reply), receiver);
    }
  }
}

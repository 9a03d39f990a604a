package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** A checksum or a key: all that differs between the two. */
public interface Protection {
  Protection CHECKSUM = new Unkeyed();

  static Protection of(@Nullable SharedKey key) {
    return key == null ? CHECKSUM : new Keyed(key);
  }

  /** Whether packets are authentic, and so have epochs. */
  boolean hasKey();

  int trailerSize();

  /** Gives a protector for each flow id, all for one thread. */
  LongFunction<PacketProtector> protectors(CipherSuite suite, InstantSource wallClock);

  PacketOpener newOpener();

  /** What a reply, which goes against its flow, has after its body. */
  int replyTrailerSize();

  /** Appends the body and the trailer to a reply's header, which ends with its author's id. */
  void protectReply(byte[] reply, int headerSize, byte[] body);

  /** Returns the reply in the clear, or null if it is not sound. */
  byte @Nullable [] openReply(byte[] reply, int headerSize, int length);

  /** Guards against accidents only. */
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

  /** Encrypts and authenticates. */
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
      Aead aead = Aead.withId(cipher);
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
      Aead.withId(Header.cipher(reply)).encrypt(keyOf(reply), reply, headerSize, body, body.length);
    }

    @Override
    public byte @Nullable [] openReply(byte[] reply, int headerSize, int length) {
      byte[] plain = Arrays.copyOf(reply, length);
      int cipher = Header.cipher(reply);
      return Aead.isKnown(cipher)
              && Aead.withId(cipher).decrypt(keyOf(reply), reply, headerSize, length, plain)
          ? plain
          : null;
    }

    private PacketKey keyOf(byte[] reply) {
      long author = Bytes.getLong(reply, Header.DATA_SIZE);
      return PacketKey.forReports(key, Header.cipher(reply), Header.flow(reply), author);
    }
  }
}

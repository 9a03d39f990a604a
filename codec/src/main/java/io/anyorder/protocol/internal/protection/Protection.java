package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import java.time.InstantSource;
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
  }
}

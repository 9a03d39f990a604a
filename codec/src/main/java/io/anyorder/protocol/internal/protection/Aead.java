package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.internal.wire.Header;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.function.Supplier;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.modes.ChaCha20Poly1305;
import org.bouncycastle.crypto.params.AEADParameters;
import org.bouncycastle.crypto.params.KeyParameter;

/**
 * A cipher, for one thread. A packet is a plaintext header, ciphertext and a tag; see "With a key"
 * in docs/wire-format.md.
 */
abstract class Aead {
  static final int TAG_SIZE = 16;

  private static final int NONCE_SIZE = 12;

  /** A cipher's id in a header is its position here, from 1. The header has room for three. */
  private static final List<Kind> KINDS =
      List.of(new Kind(CipherSuite.AES, AesGcm::new), new Kind(CipherSuite.CHACHA20, ChaCha::new));

  private record Kind(CipherSuite suite, Supplier<Aead> factory) {}

  final byte[] nonce = new byte[NONCE_SIZE];

  static int idOf(CipherSuite suite) {
    return KINDS.stream().map(Kind::suite).toList().indexOf(suite) + 1;
  }

  static boolean isKnown(int id) {
    return id >= 1 && id <= KINDS.size();
  }

  static Aead withId(int id) {
    return KINDS.get(id - 1).factory.get();
  }

  /** Encrypts into {@code packet} after its header, and returns the index after the tag. */
  final int encrypt(PacketKey key, byte[] packet, int headerSize, byte[] plain, int length) {
    Header.copyBlockAndTag(packet, nonce, NONCE_SIZE);
    begin(true, key, packet, headerSize);
    if (!finish(plain, 0, length, packet, headerSize)) {
      throw new IllegalStateException("encryption failed");
    }
    return headerSize + length + TAG_SIZE;
  }

  /** Decrypts into {@code out} at {@code headerSize}. On failure {@code out} holds garbage. */
  final boolean decrypt(PacketKey key, byte[] packet, int headerSize, int end, byte[] out) {
    Header.copyBlockAndTag(packet, nonce, NONCE_SIZE);
    begin(false, key, packet, headerSize);
    return finish(packet, headerSize, end - headerSize, out, headerSize);
  }

  abstract void begin(boolean encrypt, PacketKey key, byte[] header, int headerSize);

  /** Returns false for a wrong tag. */
  abstract boolean finish(byte[] in, int at, int length, byte[] out, int outAt);

  /** Uses the JDK's cipher, which has AES instructions. */
  private static final class AesGcm extends Aead {
    private final Cipher cipher;

    AesGcm() {
      try {
        cipher = Cipher.getInstance("AES/GCM/NoPadding");
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("every JVM has AES-GCM", e);
      }
    }

    @Override
    void begin(boolean encrypt, PacketKey key, byte[] header, int headerSize) {
      try {
        int mode = encrypt ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE;
        cipher.init(mode, key.secret(), new GCMParameterSpec(TAG_SIZE * Byte.SIZE, nonce));
        cipher.updateAAD(header, 0, headerSize);
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    boolean finish(byte[] in, int at, int length, byte[] out, int outAt) {
      try {
        cipher.doFinal(in, at, length, out, outAt);
        return true;
      } catch (GeneralSecurityException forged) {
        return false;
      }
    }
  }

  /** Uses BouncyCastle, because JDK 17's cipher refuses to decrypt a duplicate packet. */
  private static final class ChaCha extends Aead {
    private final ChaCha20Poly1305 cipher = new ChaCha20Poly1305();

    @Override
    void begin(boolean encrypt, PacketKey key, byte[] header, int headerSize) {
      KeyParameter secret = new KeyParameter(key.secret().getEncoded());
      cipher.init(encrypt, new AEADParameters(secret, TAG_SIZE * Byte.SIZE, nonce));
      cipher.processAADBytes(header, 0, headerSize);
    }

    @Override
    boolean finish(byte[] in, int at, int length, byte[] out, int outAt) {
      try {
        cipher.doFinal(out, outAt + cipher.processBytes(in, at, length, out, outAt));
        return true;
      } catch (InvalidCipherTextException forged) {
        return false;
      }
    }
  }
}

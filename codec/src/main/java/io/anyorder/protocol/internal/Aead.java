package io.anyorder.protocol.internal;

import io.anyorder.protocol.CipherSuite;
import java.security.GeneralSecurityException;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.modes.ChaCha20Poly1305;
import org.bouncycastle.crypto.params.AEADParameters;
import org.bouncycastle.crypto.params.KeyParameter;
import org.jspecify.annotations.Nullable;

/**
 * One of the two ciphers, for one thread. A packet is its readable header, the ciphertext and the
 * tag; see "With a key" in docs/wire-format.md.
 */
abstract class Aead {
  static final int TAG_SIZE = 16;

  private static final int NONCE_SIZE = 12;

  final byte[] nonce = new byte[NONCE_SIZE];

  /** Its number in a header. */
  static int idOf(CipherSuite suite) {
    return suite == CipherSuite.AES ? 1 : 2;
  }

  static @Nullable CipherSuite suiteOf(int id) {
    return id == 1 ? CipherSuite.AES : id == 2 ? CipherSuite.CHACHA20 : null;
  }

  static Aead of(CipherSuite suite) {
    return suite == CipherSuite.AES ? new AesGcm() : new ChaCha();
  }

  /** Encrypts into {@code packet} after its header, and returns the index after the tag. */
  final int encrypt(PacketKey key, byte[] packet, int headerSize, byte[] plain, int length) {
    setNonce(packet);
    if (!run(true, key, packet, headerSize, plain, 0, length, packet)) {
      throw new IllegalStateException("encryption failed");
    }
    return headerSize + length + TAG_SIZE;
  }

  /** Decrypts into {@code out} at {@code headerSize}. On failure {@code out} holds garbage. */
  final boolean decrypt(PacketKey key, byte[] packet, int headerSize, int end, byte[] out) {
    setNonce(packet);
    return run(false, key, packet, headerSize, packet, headerSize, end - headerSize, out);
  }

  /** The block number and the tag, which no two packets under one key share. */
  private void setNonce(byte[] packet) {
    int size = Header.DATA_SIZE - Header.BLOCK_AT;
    System.arraycopy(packet, Header.BLOCK_AT, nonce, NONCE_SIZE - size, size);
  }

  abstract boolean run(
      boolean encrypt,
      PacketKey key,
      byte[] header,
      int headerSize,
      byte[] in,
      int at,
      int length,
      byte[] out);

  /** The JDK's, which uses the processor's AES instructions. */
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
    boolean run(
        boolean encrypt,
        PacketKey key,
        byte[] header,
        int headerSize,
        byte[] in,
        int at,
        int length,
        byte[] out) {
      try {
        int mode = encrypt ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE;
        cipher.init(mode, key.secret(), new GCMParameterSpec(TAG_SIZE * Byte.SIZE, nonce));
        cipher.updateAAD(header, 0, headerSize);
        cipher.doFinal(in, at, length, out, headerSize);
        return true;
      } catch (AEADBadTagException forged) {
        return false;
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException(e);
      }
    }
  }

  /** BouncyCastle's, because JDK 17's refuses to decrypt a duplicate. */
  private static final class ChaCha extends Aead {
    private final ChaCha20Poly1305 cipher = new ChaCha20Poly1305();

    @Override
    boolean run(
        boolean encrypt,
        PacketKey key,
        byte[] header,
        int headerSize,
        byte[] in,
        int at,
        int length,
        byte[] out) {
      try {
        KeyParameter secret = new KeyParameter(key.secret().getEncoded());
        cipher.init(encrypt, new AEADParameters(secret, TAG_SIZE * Byte.SIZE, nonce));
        cipher.processAADBytes(header, 0, headerSize);
        cipher.doFinal(out, headerSize + cipher.processBytes(in, at, length, out, headerSize));
        return true;
      } catch (InvalidCipherTextException forged) {
        return false;
      }
    }
  }
}

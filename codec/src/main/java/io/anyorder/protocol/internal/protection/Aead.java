package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.internal.wire.Header;
import java.security.GeneralSecurityException;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;

/**
 * A cipher, for one thread. A packet is a plaintext header, ciphertext and a tag; see "With a key"
 * in docs/wire-format.md.
 */
class Aead {
  static final int TAG_SIZE = 16;

  private static final int NONCE_SIZE = 12;

  /** A cipher's id in a header is its position here, from 1. The header has room for three. */
  private static final List<Kind> KINDS =
      List.of(
          new Kind(
              CipherSuite.AES,
              "AES/GCM/NoPadding",
              nonce -> new GCMParameterSpec(TAG_SIZE * Byte.SIZE, nonce)),
          new Kind(CipherSuite.CHACHA20, "ChaCha20-Poly1305", IvParameterSpec::new));

  private record Kind(
      CipherSuite suite, String algorithm, Function<byte[], AlgorithmParameterSpec> parameters) {}

  private final Kind kind;
  private final Cipher cipher;
  private final byte[] nonce = new byte[NONCE_SIZE];
  private final byte[] lastNonce = new byte[NONCE_SIZE];

  Aead(int id) {
    kind = KINDS.get(id - 1);
    cipher = newCipher(kind.algorithm);
  }

  static int idOf(CipherSuite suite) {
    return KINDS.stream().map(Kind::suite).toList().indexOf(suite) + 1;
  }

  static boolean isKnown(int id) {
    return id >= 1 && id <= KINDS.size();
  }

  /** Encrypts into {@code packet} after its header, and returns the index after the tag. */
  int encrypt(PacketKey key, byte[] packet, int headerSize, byte[] plain, int length) {
    try {
      begin(Cipher.ENCRYPT_MODE, key, packet, headerSize);
      return headerSize + cipher.doFinal(plain, 0, length, packet, headerSize);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("encryption failed", e);
    }
  }

  /** Decrypts into {@code out} at {@code headerSize}. On failure {@code out} holds garbage. */
  boolean decrypt(PacketKey key, byte[] packet, int headerSize, int end, byte[] out) {
    try {
      begin(Cipher.DECRYPT_MODE, key, packet, headerSize);
      cipher.doFinal(packet, headerSize, end - headerSize, out, headerSize);
      return true;
    } catch (BadPaddingException forged) {
      return false;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("decryption failed", e);
    }
  }

  private void begin(int mode, PacketKey key, byte[] packet, int headerSize)
      throws GeneralSecurityException {
    Header.copyBlockAndTag(packet, nonce, NONCE_SIZE);
    // JDK 17's ChaCha20 refuses the nonce that it had last, even to decrypt a duplicate.
    if (mode == Cipher.DECRYPT_MODE && Arrays.equals(nonce, lastNonce)) {
      lastNonce[0] ^= 1;
      cipher.init(mode, key.secret(), kind.parameters.apply(lastNonce));
    }
    System.arraycopy(nonce, 0, lastNonce, 0, NONCE_SIZE);
    cipher.init(mode, key.secret(), kind.parameters.apply(nonce));
    cipher.updateAAD(packet, 0, headerSize);
  }

  private static Cipher newCipher(String name) {
    try {
      return Cipher.getInstance(name);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has " + name, e);
    }
  }
}

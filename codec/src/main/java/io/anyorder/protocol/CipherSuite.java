package io.anyorder.protocol;

/** The cipher that a sender with a key uses. A receiver accepts either. */
public enum CipherSuite {
  /** AES-256-GCM, the faster one on processors with AES instructions. */
  AES,
  /** ChaCha20-Poly1305, for processors without them. */
  CHACHA20
}

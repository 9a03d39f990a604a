package io.anyorder.protocol;

/** How a sender with a key encrypts. A receiver takes either. */
public enum CipherSuite {
  /** AES-256-GCM, the faster one on processors with AES instructions. */
  AES,
  /** ChaCha20-Poly1305, for processors without them. */
  CHACHA20
}

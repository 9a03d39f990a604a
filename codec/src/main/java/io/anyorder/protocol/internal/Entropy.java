package io.anyorder.protocol.internal;

import java.security.SecureRandom;

/** Unpredictable ids. The source is seeded on first use. */
final class Entropy {
  private static final SecureRandom SOURCE = new SecureRandom();

  private Entropy() {}

  static long nextLong() {
    return SOURCE.nextLong();
  }
}

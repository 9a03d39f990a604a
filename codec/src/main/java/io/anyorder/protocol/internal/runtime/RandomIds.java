package io.anyorder.protocol.internal.runtime;

import java.security.SecureRandom;

/** Unpredictable ids. The generator is seeded on first use. */
public final class RandomIds {
  private static final SecureRandom SOURCE = new SecureRandom();

  private RandomIds() {}

  public static long nextLong() {
    return SOURCE.nextLong();
  }
}

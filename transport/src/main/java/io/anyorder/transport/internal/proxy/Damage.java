package io.anyorder.transport.internal.proxy;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.protocol.internal.protection.Checksum;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Makes wrong datagrams, always in new arrays. A checksum is valid when the last four bytes are the
 * big-endian CRC32C of all before them.
 */
final class Damage {
  private static final int CHECKSUM_BYTES = 4;

  /** Roughly a packet header's size. These first bytes are damaged more often than the rest. */
  private static final int HEADER_BYTES = 20;

  private static final int MAX_GROWTH = 16;

  /** CRC32C detects any three flipped bits in a datagram, so corruption never passes for valid. */
  private static final int MAX_FLIPS = 3;

  private Damage() {}

  /** Flips bits before the checksum, or anywhere if there is none. The input must not be empty. */
  static byte[] corrupt(byte[] original, SplittableRandom random) {
    int bytes = original.length > CHECKSUM_BYTES ? bodyLength(original) : original.length;
    byte[] damaged = original.clone();
    for (int flips = random.nextInt(1, MAX_FLIPS + 1); flips > 0; flips--) {
      int at = random.nextInt(bytes);
      int bit = 1 << random.nextInt(Byte.SIZE);
      // Set from the original, so that drawing a bit twice does not flip it back.
      damaged[at] = (byte) ((damaged[at] & ~bit) | (~original[at] & bit));
    }
    return damaged;
  }

  /** Returns a datagram that differs from {@code original} and has a valid checksum. */
  static byte[] substitute(byte[] original, SplittableRandom random) {
    int body = bodyLength(original);
    if (body <= 0) {
      return withChecksum(randomBytes(CHECKSUM_BYTES + random.nextInt(1, MAX_GROWTH), random));
    }
    return withChecksum(
        switch (random.nextInt(8)) {
          case 0 -> resized(original, random);
          case 1, 2 -> altered(original, random.nextInt(Math.min(body, HEADER_BYTES)), 1, random);
          case 3, 4 -> altered(original, random.nextInt(body), 1, random);
          default -> {
            int from = random.nextInt(body);
            yield altered(original, from, random.nextInt(body - from) + 1, random);
          }
        });
  }

  /** An altered copy of {@code model}, or random bytes, with a valid checksum. */
  static byte[] insertion(byte[] model, SplittableRandom random) {
    if (random.nextInt(4) > 0) {
      return substitute(model, random);
    }
    return withChecksum(randomBytes(CHECKSUM_BYTES + lengthLike(model, random), random));
  }

  /** An empty, truncated or random datagram without a valid checksum. */
  static byte[] junk(byte[] model, SplittableRandom random) {
    byte[] junk =
        switch (random.nextInt(5)) {
          case 0 -> new byte[0];
          case 1, 2 -> Arrays.copyOf(model, random.nextInt(Math.max(1, model.length)));
          default -> randomBytes(lengthLike(model, random), random);
        };
    if (junk.length >= CHECKSUM_BYTES && Arrays.equals(junk, withChecksum(junk.clone()))) {
      junk[0] = (byte) ~junk[0];
    }
    return junk;
  }

  private static byte[] altered(byte[] original, int from, int count, SplittableRandom random) {
    byte[] altered = original.clone();
    for (int at = from; at < from + count; at++) {
      altered[at] = (byte) (altered[at] ^ random.nextInt(1, 256));
    }
    return altered;
  }

  private static byte[] resized(byte[] original, SplittableRandom random) {
    boolean grow = random.nextBoolean() && original.length + MAX_GROWTH <= PacketRun.MAX_BYTES;
    return Arrays.copyOf(
        original,
        grow
            ? original.length + random.nextInt(1, MAX_GROWTH + 1)
            : random.nextInt(CHECKSUM_BYTES, original.length));
  }

  /** A length that leaves room for a checksum within the model's, unless the model is tiny. */
  private static int lengthLike(byte[] model, SplittableRandom random) {
    return 1 + random.nextInt(Math.max(HEADER_BYTES, bodyLength(model)));
  }

  private static byte[] randomBytes(int length, SplittableRandom random) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private static byte[] withChecksum(byte[] datagram) {
    new Checksum().append(datagram, bodyLength(datagram));
    return datagram;
  }

  private static int bodyLength(byte[] datagram) {
    return datagram.length - CHECKSUM_BYTES;
  }
}

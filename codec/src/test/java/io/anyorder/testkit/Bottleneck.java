package io.anyorder.testkit;

import java.util.Random;

/**
 * One direction of a link with a rate, a queue and its own loss. A test may change it at any time.
 */
public final class Bottleneck implements Link.Path {
  private final Random random;
  private long rate = Long.MAX_VALUE;
  private long queueMillis = 50;
  private double loss;
  private double burst = 1;
  private boolean isLosing;
  private long freeAt;
  private long bytes;
  private long packets;

  public Bottleneck(long seed) {
    random = new Random(seed);
  }

  public Bottleneck rate(long bitsPerSecond, long queue) {
    rate = bitsPerSecond;
    queueMillis = queue;
    return this;
  }

  public Bottleneck loss(double share) {
    loss = share;
    return this;
  }

  public Bottleneck burst(double packetsInARow) {
    burst = packetsInARow;
    return this;
  }

  /** The IP bytes that it has been offered. */
  public long bytes() {
    return bytes;
  }

  public long packets() {
    return packets;
  }

  @Override
  public long[] delays(MockSocket.Sent sent) {
    int length = sent.bytes().length + 28;
    bytes += length;
    packets++;
    long queued = Math.max(0, freeAt - sent.time()) / 1_000_000;
    if (queued > queueMillis) {
      return new long[0];
    }
    freeAt = Math.max(freeAt, sent.time()) + length * 8_000_000_000L / rate;
    double chance = burst == 1 ? loss : isLosing ? 1 - 1 / burst : loss / burst / (1 - loss);
    isLosing = random.nextDouble() < chance;
    return isLosing ? new long[0] : new long[] {queued + 20};
  }
}

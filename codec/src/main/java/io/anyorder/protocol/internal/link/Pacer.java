package io.anyorder.protocol.internal.link;

/** A token bucket, kept as the time at which the link is next free. */
public final class Pacer {
  /** Timers are a millisecond late on NIO, and later under load; the bucket makes up for that. */
  private static final double MAX_BURST_NANOS = 4e6;

  /** Half of what a receiver's socket buffer can usually be raised to. */
  private static final double MAX_BURST_BYTES = 2 << 20;

  private double nanosPerByte;
  private long burstNanos;
  private long freeAt = Long.MIN_VALUE;
  private double fraction;

  public Pacer(long bitsPerSecond) {
    rate(bitsPerSecond);
  }

  public void rate(long bitsPerSecond) {
    nanosPerByte = 8e9 / bitsPerSecond;
    burstNanos = (long) Math.min(MAX_BURST_NANOS, MAX_BURST_BYTES * nanosPerByte);
  }

  public boolean allows(long now) {
    return freeAt <= now;
  }

  public void spend(int bytes, long now) {
    double nanos = bytes * nanosPerByte + fraction;
    fraction = nanos - (long) nanos;
    freeAt = Math.max(freeAt, now - burstNanos) + (long) nanos;
  }

  /** When to send next: late enough that a batch can leave, early enough to lose no tokens. */
  public long resumeAt(long now) {
    return allows(now) ? now : Math.max(freeAt, now + burstNanos / 4);
  }
}

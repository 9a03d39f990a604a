package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.wire.Limits;
import java.util.concurrent.TimeUnit;

/**
 * Finds the longest packet that a path carries, by padded probes, after RFC 8899. Sizes are of UDP
 * payloads.
 */
public final class MtuSearch {

  private static final int MIN = Limits.MIN_MTU - Limits.IP_OVERHEAD;

  /** At a loss of 20%, one search in 15,000 ends too low. */
  private static final int ATTEMPTS = 6;

  private static final int PRECISION = 4;
  private static final long RETRY = TimeUnit.MINUTES.toNanos(1);

  private final int max;
  private int size;

  /** The longest size that may still work. */
  private int ceiling;

  /** The size being tried, or 0. */
  private int trial;

  private int failures;
  private int longLosses;
  private boolean isProbing;
  private long finishedAt;

  MtuSearch(int max) {
    this.max = max;
    size = Math.min(max, Limits.BASE_PAYLOAD);
    ceiling = max;
    trial = size < max ? max : 0;
  }

  public int size() {
    return size;
  }

  public boolean isSettled() {
    return trial == 0;
  }

  /** The size of a probe that should leave now, or 0. Call it only while the path is in use. */
  public int takeProbe(long now) {
    if (trial == 0 && size < max && now - finishedAt >= RETRY) {
      ceiling = max;
      trial = max;
    }
    int probe = isProbing ? 0 : trial;
    isProbing |= probe > 0;
    return probe;
  }

  /** A probe that was lost in an outage says nothing. */
  void probeVoid() {
    isProbing = false;
  }

  void probeEnded(int length, boolean hasArrived, long now) {
    isProbing = false;
    if (hasArrived) {
      size = Math.max(size, length);
    } else if (++failures < ATTEMPTS) {
      return;
    } else {
      ceiling = length - 1;
      size = size <= ceiling ? size : ceiling >= Limits.BASE_PAYLOAD ? Limits.BASE_PAYLOAD : MIN;
    }
    failures = 0;
    trial = nextTrial();
    finishedAt = now;
  }

  /** A probe that counted as lost was only late, so whatever its loss has led to is undone. */
  void probeFound(int length) {
    if (length >= size && length >= trial) {
      size = length;
      ceiling = Math.max(ceiling, length);
      failures = 0;
      trial = nextTrial();
    }
  }

  /** Long packets that are lost in a row make it check the present size again. */
  void packetEnded(int length, boolean hasArrived) {
    if (length > size / 2) {
      longLosses = hasArrived ? 0 : longLosses + 1;
    }
    if (longLosses >= ATTEMPTS && trial == 0) {
      longLosses = 0;
      ceiling = size;
      trial = size;
    }
  }

  private int nextTrial() {
    return ceiling - size < PRECISION ? 0 : (size + ceiling + 1) / 2;
  }
}

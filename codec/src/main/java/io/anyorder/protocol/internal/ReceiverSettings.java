package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How a receiver waits and delivers. Each setter checks its value. Not to be changed once in use.
 */
public final class ReceiverSettings {
  public static final long MIN_MEMORY = 1 << 20;

  Delivery delivery = Delivery.ORDERED;
  long waitNanos = TimeUnit.SECONDS.toNanos(2);
  long memory = defaultMemory();
  long reserved;
  boolean silent;
  @Nullable SharedKey key;
  @Nullable CodewordFormat codewords;

  /** 256 MiB, or half of a heap that is too small for that. */
  public static long defaultMemory() {
    return Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 2);
  }

  public ReceiverSettings copy() {
    ReceiverSettings copy = new ReceiverSettings();
    copy.delivery = delivery;
    copy.waitNanos = waitNanos;
    copy.memory = memory;
    copy.key = key;
    copy.silent = silent;
    copy.reserved = reserved;
    copy.codewords = codewords;
    return copy;
  }

  public ReceiverSettings delivery(Delivery value) {
    delivery = requireNonNull(value, "delivery");
    return this;
  }

  public ReceiverSettings gapWait(Duration value) {
    if (value.isNegative() || value.compareTo(Duration.ofDays(1)) > 0) {
      throw new IllegalArgumentException("the wait for a gap must be from 0 to 24 hours");
    }
    waitNanos = value.toNanos();
    return this;
  }

  public ReceiverSettings memory(long bytes) {
    if (bytes < MIN_MEMORY) {
      throw new IllegalArgumentException("memory must be at least 1 MiB, not " + bytes + " bytes");
    }
    memory = bytes;
    return this;
  }

  /** Carries every packet as codewords of this code. */
  public ReceiverSettings code(@Nullable MultisetCode value) {
    codewords = value == null ? null : new CodewordFormat(value);
    CodewordFormat.refuseKey(codewords, key);
    return this;
  }

  public ReceiverSettings key(@Nullable SharedKey value) {
    CodewordFormat.refuseKey(codewords, value);
    key = value;
    return this;
  }

  public @Nullable SharedKey key() {
    return key;
  }

  /**
   * How much of the memory to allocate at the start, up to half. With any, what it allocates later
   * is kept for reuse too.
   */
  public ReceiverSettings reserve(long bytes) {
    reserved = bytes;
    return this;
  }

  /** Whether to ignore requests for reports. */
  public ReceiverSettings silent(boolean value) {
    silent = value;
    return this;
  }

  /** How long a flow, or a block that nothing has proved, may go without a packet. */
  long silenceNanos() {
    return Math.max(Liveness.SILENCE, waitNanos + Liveness.HEARTBEAT_INTERVAL);
  }
}

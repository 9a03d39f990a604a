package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the work that one damaged block can cause. Its first few attempts at decoding are free;
 * each later one waits for twice as many new packets, or twice as long, as the one before. The
 * timer, or giving the block up, forces a last attempt with all packets.
 */
final class Backoff {
  private static final int FREE_ATTEMPTS = 4;
  private static final int MAX_DOUBLINGS = 16;
  private static final long FIRST_DELAY = TimeUnit.MILLISECONDS.toNanos(2);

  /** Bounds how long a block that has become decodable can sit untried. */
  private static final long MAX_DELAY = TimeUnit.MILLISECONDS.toNanos(128);

  private int failures;
  private int untried;
  private Timers.@Nullable Timer retry;

  /** Set while the block is queued for a worker or being decoded by one. */
  private DecodeQueue.@Nullable Ticket ticket;

  /** Notes a new packet, and returns whether to try at once. */
  boolean packetAdded() {
    return ++untried >= 1 << doublings();
  }

  /** Call it when an attempt skipped the search for wrong packets. */
  void requireRetry() {
    untried++;
  }

  boolean hasUntriedPackets() {
    return untried > 0;
  }

  /** An attempt counts as failed from its start: a success ends the block anyway. */
  void begin() {
    failures++;
    untried = 0;
    cancel();
  }

  void retryLater(Timers timers, long now, LongConsumer attempt) {
    if (retry == null) {
      retry = timers.newTimer(attempt);
    }
    retry.fireBy(now + Math.min(FIRST_DELAY << doublings(), MAX_DELAY));
  }

  boolean isWithWorker() {
    return ticket != null;
  }

  /** Pass null when the worker is done. */
  void withWorker(DecodeQueue.@Nullable Ticket place) {
    ticket = place;
    cancel();
  }

  void cancelAll() {
    cancel();
    if (ticket != null) {
      ticket.cancel();
    }
  }

  private void cancel() {
    if (retry != null) {
      retry.cancel();
    }
  }

  private int doublings() {
    return Math.min(Math.max(0, failures + 1 - FREE_ATTEMPTS), MAX_DOUBLINGS);
  }
}

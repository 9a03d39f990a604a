package io.anyorder.protocol.internal.receive;

import static java.util.Objects.requireNonNull;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.codeword.CodewordCollector;
import io.anyorder.protocol.internal.codeword.CodewordFormat;
import io.anyorder.protocol.internal.memory.MemoryBudget;
import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.protocol.internal.message.DatagramReader;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.protection.MismatchDetector;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * How a receiver waits and delivers. Each setter checks its value. Not to be changed once in use.
 */
public final class ReceiverSettings implements Cloneable {
  public static final long MIN_MEMORY = 1 << 20;

  /** At the default MTU. */
  private static final int USUAL_SYMBOL_SIZE = 1208;

  private Delivery delivery = Delivery.ORDERED;
  private long waitNanos = TimeUnit.SECONDS.toNanos(2);
  private long memory = defaultMemory();
  private long reserved;
  private long maxSilenceNanos;
  private boolean silent;
  private boolean hostReadsAhead;
  private @Nullable SharedKey key;
  private @Nullable Bookmarks bookmarks;
  private @Nullable CodewordFormat codewords;

  /** 256 MiB, or half of a heap that is too small for that. */
  public static long defaultMemory() {
    return Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 2);
  }

  public ReceiverSettings copy() {
    try {
      return (ReceiverSettings) clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  public ReceiverSettings delivery(Delivery value) {
    delivery = requireNonNull(value, "delivery");
    return this;
  }

  public ReceiverSettings gapWait(Duration value) {
    if (value.isNegative() || value.compareTo(Duration.ofDays(1)) > 0) {
      throw InvalidSettingException.of("wait", "the wait for a gap must be from 0 to 24 hours");
    }
    waitNanos = value.toNanos();
    return this;
  }

  /** Reports a silent flow to its sink, and cuts it off only after this much longer. */
  public ReceiverSettings maxSilence(Duration value) {
    maxSilenceNanos = value.toNanos();
    return this;
  }

  public ReceiverSettings memory(long bytes) {
    if (bytes < MIN_MEMORY) {
      throw InvalidSettingException.of(
          "memory", "memory must be at least 1 MiB, not %s bytes", bytes);
    }
    memory = bytes;
    return this;
  }

  /** Carries every packet as codewords of this code. */
  public ReceiverSettings code(@Nullable MultisetCode value) {
    codewords = value == null ? null : new CodewordFormat(value);
    CodewordFormat.requireNoKey(codewords != null, Protection.of(key));
    return this;
  }

  public ReceiverSettings key(@Nullable SharedKey value) {
    CodewordFormat.requireNoKey(codewords != null, Protection.of(value));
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

  /** Whether datagrams queue up safely while the receiver's thread is busy. */
  public ReceiverSettings hostReadsAhead(boolean value) {
    hostReadsAhead = value;
    return this;
  }

  /** Lets flows outlast the receiver. See {@link Receiver#restore}. */
  public ReceiverSettings bookmarks(@Nullable Bookmarks value) {
    bookmarks = value;
    return this;
  }

  /** Whether to ignore requests for acknowledgements and answers. */
  public ReceiverSettings silent(boolean value) {
    silent = value;
    return this;
  }

  ReceiverContext newContext(
      Counters counters,
      FlowListener listener,
      ByteBufAllocator allocator,
      BiConsumer<byte[], InetSocketAddress> replies) {
    var budget = new MemoryBudget(memory);
    if (reserved > 0) {
      budget.reserve(reserved, USUAL_SYMBOL_SIZE);
    }
    return new ReceiverContext(
        delivery,
        waitNanos,
        maxSilenceNanos,
        hostReadsAhead,
        Protection.of(key),
        counters,
        new LossMargin(),
        listener,
        allocator,
        budget,
        new Timers(),
        bookmarks,
        silent ? null : replies);
  }

  /** The reader that takes the datagrams, in front of {@code packets}. */
  DatagramReader newReader(
      ReceiverContext context, MismatchDetector mismatches, DatagramReader packets) {
    return codewords == null
        ? packets
        : new CodewordCollector(codewords, context, mismatches, packets);
  }
}

package io.anyorder.sender.internal.source;

import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Reads a stream on a thread of its own, since a blocked read cannot be told to stop. */
final class InputReader {

  /** The capacity of a Linux pipe. */
  private static final int CHUNK_SIZE = 64 << 10;

  /** Enough to read while sending. More would only delay a stop. */
  private static final int QUEUED_CHUNKS = 2;

  private static final byte[] END = {};

  private final InputStream in;
  private final BlockingQueue<byte[]> chunks = new ArrayBlockingQueue<>(QUEUED_CHUNKS);
  private volatile @Nullable IOException failure;

  /** The chunks in the queue, and the one that the thread has in hand. */
  private int chunksAfterStop = QUEUED_CHUNKS + 1;

  private boolean hasEnded;
  private boolean hasDropped;

  InputReader(InputStream in) {
    this.in = in;
    new DefaultThreadFactory("anyorder-input", true).newThread(this::readAll).start();
  }

  /** The next bytes, or null at the end. After a stop it still returns what had been read. */
  byte @Nullable [] next(MessageWriter writer) throws IOException, InterruptedException {
    byte[] chunk;
    do {
      chunk = chunks.poll(50, TimeUnit.MILLISECONDS);
    } while (chunk == null && !writer.isStopping());
    if (chunk != null && chunk.length > 0) {
      hasDropped = writer.isStopping() && chunksAfterStop-- == 0;
      return hasDropped ? null : chunk;
    }
    if (failure != null) {
      throw new IOException("cannot read the input: " + Text.reason(failure), failure);
    }
    hasEnded = chunk != null;
    return null;
  }

  boolean hasEnded() {
    return hasEnded;
  }

  /**
   * An idle input may be a log that has no end, but one with bytes waiting is plainly cut short.
   */
  boolean hasUnreadInput() throws IOException {
    return !hasEnded
        && (hasDropped
            || in.available() > 0
            || chunks.stream().anyMatch(chunk -> chunk.length > 0));
  }

  private void readAll() {
    byte[] buffer = new byte[CHUNK_SIZE];
    try {
      try {
        for (int count; (count = in.read(buffer)) > 0; ) {
          chunks.put(Arrays.copyOf(buffer, count));
        }
      } catch (IOException e) {
        failure = e;
      }
      chunks.put(END);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}

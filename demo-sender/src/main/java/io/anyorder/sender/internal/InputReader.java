package io.anyorder.sender.internal;

import io.anyorder.transport.internal.daemon.Text;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Reads a stream on a thread of its own, since a blocked read cannot be told to stop. */
final class InputReader {
  private static final int CHUNK_SIZE = 64 << 10;
  private static final byte[] END = {};

  private final BlockingQueue<byte[]> chunks = new ArrayBlockingQueue<>(2);
  private volatile @Nullable IOException failure;
  private volatile boolean stopped;

  private InputReader() {}

  static InputReader start(InputStream in) {
    InputReader reader = new InputReader();
    Thread thread = new Thread(() -> reader.readAll(in), "anyorder-input");
    thread.setDaemon(true);
    thread.start();
    return reader;
  }

  /** The next bytes, or null at the end. After a stop it still returns what had been read. */
  byte @Nullable [] next(Outbox outbox) throws IOException, InterruptedException {
    byte[] chunk;
    do {
      chunk = chunks.poll(50, TimeUnit.MILLISECONDS);
    } while (chunk == null && !outbox.isStopping());
    stopped = outbox.isStopping();
    if (chunk != null && chunk.length > 0) {
      return chunk;
    }
    if (failure != null) {
      throw new IOException("cannot read the input: " + Text.reason(failure), failure);
    }
    return null;
  }

  private void readAll(InputStream in) {
    byte[] buffer = new byte[CHUNK_SIZE];
    try {
      try {
        for (int count; !stopped && (count = in.read(buffer)) > 0; ) {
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

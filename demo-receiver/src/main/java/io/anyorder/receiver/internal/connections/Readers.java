package io.anyorder.receiver.internal.connections;

import io.anyorder.daemon.internal.connections.Frame;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * All connections at the far end, and the thread that serves their sockets. No call waits for a
 * reader: its bytes do, under one limit for all. The lock guards every {@link Reader}.
 */
final class Readers {
  private static final long TICK_MILLIS = 20;

  /** At the end, how long it waits while no reader takes a byte. Half of what a stop may take. */
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final long limit;
  private final ReceiveStatus status;
  private final Selector selector = Selector.open();
  private final Dialer dialer;
  private final Thread thread = new Thread(this::run, "anyorder-connections");
  private final ByteBuffer scratch = ByteBuffer.allocateDirect(16 << 10);
  private final Set<Reader> waiting = new LinkedHashSet<>();
  private final Set<Reader> connected = new LinkedHashSet<>();

  /** Those to be served in the next round. */
  private final Set<Reader> due = new LinkedHashSet<>();

  private long footprint;
  private long progressAt;
  private boolean isClosing;

  /** Starts its thread. */
  Readers(Supplier<SocketAddress> address, long limit, ReceiveStatus status) throws IOException {
    this.limit = limit;
    this.status = status;
    dialer = new Dialer(address, selector, status, System.nanoTime());
    thread.start();
  }

  synchronized Reader open(Origin origin) {
    var reader = new Reader(origin, status);
    waiting.add(reader);
    charge(reader.footprint());
    changed(reader);
    return reader;
  }

  /** The bytes are only lent. */
  synchronized void write(Reader reader, ByteBuf bytes) {
    change(reader, () -> reader.write(bytes));
    changed(reader);
  }

  synchronized void end(Reader reader, FlowSink.Ending ending) {
    reader.end(ending);
    changed(reader);
  }

  synchronized boolean isOver(Reader reader) {
    return reader.isOver();
  }

  /** Returns when every connection has been delivered or given up. */
  void close() throws IOException, InterruptedException {
    synchronized (this) {
      isClosing = true;
      progressAt = System.nanoTime();
      // One is still open only if a failure ended the run before its flow.
      all().toList().forEach(reader -> end(reader, FlowSink.Ending.STOPPED));
    }
    selector.wakeup();
    thread.join();
    selector.close();
  }

  private void changed(Reader reader) {
    if (due.add(reader)) {
      selector.wakeup();
    }
    if (footprint > limit) {
      // A block is delivered faster than the thread can get the lock, which is no reader's fault.
      serveAll();
    }
    while (footprint > limit) {
      fail(
          all().max(Comparator.comparingLong(Reader::footprint)).orElseThrow(),
          "its reader is too slow or absent, and %s were waiting in all; raise --memory"
              .formatted(Figures.bytes(limit)));
    }
  }

  private void run() {
    try {
      for (long wait = 0; wait >= 0; wait = playRound()) {
        selector.select(this::selected, wait);
      }
    } catch (IOException | RuntimeException e) {
      status.fail(new IOException("cannot serve the connections: " + e, e));
    } finally {
      giveUp();
    }
  }

  private synchronized void selected(SelectionKey key) {
    if (key.attachment() instanceof Reader reader) {
      due.add(reader);
    }
  }

  /** Returns the milliseconds to the next: 0 for none without cause, and -1 at the end. */
  private synchronized long playRound() {
    serveAll();
    boolean isIdle = waiting.isEmpty() && connected.isEmpty();
    if (isClosing && (isIdle || System.nanoTime() - progressAt >= PATIENCE_NANOS)) {
      return -1;
    }
    // Even without a deadline a round must follow, since only that frees a closed socket.
    return isIdle && selector.keys().isEmpty() ? 0 : TICK_MILLIS;
  }

  private void serveAll() {
    long now = System.nanoTime();
    while (!waiting.isEmpty() && connected.size() < Frame.MAX_CONNECTIONS) {
      SelectionKey key = dialer.poll(now);
      if (key == null) {
        break;
      }
      Reader reader = waiting.iterator().next();
      waiting.remove(reader);
      connected.add(reader);
      reader.connected(key);
      due.add(reader);
      progressAt = now;
    }
    if (waiting.isEmpty()) {
      dialer.cancel();
    }
    for (Reader reader : due) {
      change(reader, () -> progressAt = reader.serve(scratch, now) ? now : progressAt);
    }
    due.removeIf(reader -> !reader.isTimed());
  }

  private synchronized void giveUp() {
    dialer.cancel();
    all()
        .toList()
        .forEach(
            reader -> fail(reader, "the receiver ended before its reader had taken it and closed"));
  }

  private Stream<Reader> all() {
    return Stream.concat(connected.stream(), waiting.stream());
  }

  private void fail(Reader reader, String why) {
    change(reader, () -> reader.fail(why));
  }

  private void change(Reader reader, Runnable action) {
    long before = reader.footprint();
    action.run();
    charge(reader.footprint() - before);
    if (reader.isOver()) {
      waiting.remove(reader);
      connected.remove(reader);
    }
  }

  private void charge(long bytes) {
    footprint += bytes;
    status.add(OutputCounter.CONNECTION_BYTES_HELD, bytes);
  }
}

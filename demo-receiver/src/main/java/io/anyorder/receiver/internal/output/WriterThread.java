package io.anyorder.receiver.internal.output;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.message.Bookmark;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Runs an {@link OutputQueue}'s steps, and gives the store its turns between them. */
final class WriterThread {
  /** Work that can wait still gets a turn this often. */
  private static final int BATCHES_PER_TURN = 8;

  private static final long IDLE_MILLIS = 1000;
  private static final long AWAITING_MILLIS = 20;

  private record Batch(List<Runnable> steps, long bytes) {}

  private record Marked(Bookmark bookmark, Consumer<Bookmark> keeper) {}

  private final Store store;
  private final ReceiveStatus status;
  private final QueueMemory.Share room;
  private final BlockingQueue<Batch> queue = new LinkedBlockingQueue<>();
  private final Thread thread = new Thread(this::work, "anyorder-writer");

  /** Each flow's latest bookmark, until the store has written all that came before it. */
  private final Map<Long, Marked> marked = new HashMap<>();

  private final List<Runnable> awaitingWrites = new ArrayList<>();
  private boolean hasNewBookmark;
  private boolean isBusy;

  /** Starts the thread. */
  WriterThread(Store store, ReceiveStatus status, QueueMemory.Share room) {
    this.store = store;
    this.status = status;
    this.room = room;
    thread.start();
  }

  /** Takes at least one step, and releases the room of these bytes once all have run. */
  void submit(List<Runnable> steps, long bytes) {
    queue.add(new Batch(steps, bytes));
  }

  /** Only a step may call it. */
  void keepWhenWritten(Bookmark bookmark, Consumer<Bookmark> keeper) {
    marked.put(bookmark.flow().id(), new Marked(bookmark, keeper));
    hasNewBookmark = true;
  }

  /** Only a step may call it. */
  void whenWritten(Runnable action) {
    awaitingWrites.add(action);
  }

  /** Runs the remaining steps, and closes the store. */
  void close() throws InterruptedException {
    queue.add(new Batch(List.of(), 0));
    store.stopWaiting();
    thread.join();
    try {
      store.close();
    } catch (IOException e) {
      status.fail(e);
    }
    // Whatever the store could not write has been reported by now.
    keepBookmarks(false);
  }

  private void keepBookmarks(boolean holdsData) {
    if (hasNewBookmark || !holdsData) {
      marked.values().forEach(each -> each.keeper.accept(each.bookmark.holdingData(holdsData)));
    }
    if (!holdsData) {
      marked.clear();
    }
    hasNewBookmark = false;
  }

  private void work() {
    try {
      for (long turn = 0; ; turn++) {
        Batch batch =
            queue.poll(
                isBusy ? 0 : awaitingWrites.isEmpty() ? IDLE_MILLIS : AWAITING_MILLIS,
                TimeUnit.MILLISECONDS);
        if (batch != null && batch.steps.isEmpty()) {
          return;
        } else if (batch != null) {
          batch.steps.forEach(this::attempt);
          room.release(batch.bytes);
        }
        isBusy = false;
        if (!status.hasFailed() && (queue.isEmpty() || turn % BATCHES_PER_TURN == 0)) {
          attempt(() -> isBusy = store.work());
        }
        if (!status.hasFailed() && (hasNewBookmark || (queue.isEmpty() && !isBusy))) {
          attempt(store::idle);
        }
        if (!marked.isEmpty()) {
          attempt(() -> keepBookmarks(store.holdsData()));
        }
        if (!awaitingWrites.isEmpty() && !status.hasFailed()) {
          attempt(this::finishWrites);
        }
      }
    } catch (InterruptedException e) {
      status.fail(new InterruptedIOException("the writer was interrupted"));
    }
  }

  private void finishWrites() {
    store.idle();
    store.sync();
    if (!store.holdsData()) {
      awaitingWrites.forEach(Runnable::run);
      awaitingWrites.clear();
    }
  }

  private void attempt(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException e) {
      status.fail(
          e instanceof UncheckedIOException io
              ? requireNonNull(io.getCause())
              : new IOException("cannot write: " + e, e));
    }
  }
}

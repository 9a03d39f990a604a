package io.anyorder.receiver.internal.output;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Takes disks and pipes off the decoder's thread, through a bounded queue. When the daemon's only
 * queue is full, the decoder waits, the socket overflows, and what the parity cannot repair is
 * reported as lost. With several channels, a full queue drops its own messages and reports those.
 */
public final class WriterThread implements Output {
  /** Each flow may hold a file open. */
  public static final int MAX_FLOWS = 1024;

  /** Work that can wait still gets a turn this often. */
  private static final int BATCHES_PER_TURN = 8;

  /** Four pieces of a file for each handover between the threads. */
  private static final int BATCH_BYTES = 256 << 10;

  /** About what a socket buffer holds at the default rate. */
  private static final long STALL_MILLIS = 200;

  /** About the memory of a bookmark, and of each of its ranges. */
  private static final int BOOKMARK_BYTES = 128;

  private record Batch(List<Runnable> steps, long bytes) {}

  private record Marked(Bookmark bookmark, Consumer<Bookmark> keeper) {}

  private final Store store;
  private final ReceiveStatus status;
  private final QueueMemory.Share room;
  private final BlockingQueue<Batch> queue = new LinkedBlockingQueue<>();
  private final Thread thread = new Thread(this::work, "anyorder-writer");

  // Used by the decoder's thread.
  private List<Runnable> steps = new ArrayList<>();
  private long stepBytes;
  private int openFlows;
  private final Set<DroppingSink> dropping = new LinkedHashSet<>();

  // Used by the writer's thread.
  private final Demultiplexer.Shared connections;
  private boolean isBusy;

  /** Each flow's latest bookmark, until the store has written all that came before it. */
  private final Map<Long, Marked> marked = new HashMap<>();

  private boolean hasNewBookmark;

  /** Starts the thread. */
  public WriterThread(Store store, ReceiveStatus status, QueueMemory memory) {
    this.store = store;
    this.status = status;
    room = memory.new Share();
    connections = new Demultiplexer.Shared(store, status);
    thread.start();
  }

  @Override
  public FlowSink open(Flow flow) {
    Origin origin = Origin.of(flow);
    if (openFlows == MAX_FLOWS) {
      status.lost(() -> "ignoring " + origin + ": " + MAX_FLOWS + " senders are active");
      return FlowSink.DISCARD;
    }
    if (room.isExhausted()) {
      status.lost(() -> "ignoring " + origin + ": the output has stalled");
      return FlowSink.DISCARD;
    }
    openFlows++;
    return new DroppingSink(
        new QueuedSink(origin), bytes -> room.admits(stepBytes + bytes), dropping, status);
  }

  @Override
  public void flush() {
    dropping.removeIf(DroppingSink::resume);
    handOver();
  }

  private void handOver() {
    if (!steps.isEmpty()) {
      if (!room.take(stepBytes, STALL_MILLIS)) {
        // The loss that follows a long wait would look like the link's, so the cause is named here.
        status.outputStalled();
        room.take(stepBytes, Long.MAX_VALUE);
      }
      queue.add(new Batch(steps, stepBytes));
      steps = new ArrayList<>();
      stepBytes = 0;
    }
  }

  /** Call it after the decoder has finished. */
  @Override
  public void close() throws InterruptedException {
    flush();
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

  private void add(long bytes, Runnable step) {
    steps.add(step);
    stepBytes += QueueMemory.STEP_FOOTPRINT + bytes;
    if (stepBytes >= BATCH_BYTES) {
      handOver();
    }
  }

  private void work() {
    try {
      for (long turn = 0; ; turn++) {
        Batch batch = queue.poll(isBusy ? 0 : 1, TimeUnit.SECONDS);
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
      }
    } catch (InterruptedException e) {
      status.fail(new InterruptedIOException("the writer was interrupted"));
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

  /** Queues each call for the store's sink. */
  private final class QueuedSink implements FlowSink {
    private final boolean repairsOutages;
    private FlowSink sink = DISCARD;

    QueuedSink(Origin origin) {
      repairsOutages = store.repairsOutages(origin.content());
      add(0, () -> sink = open(origin));
    }

    private FlowSink open(Origin origin) {
      boolean needsItsStart =
          origin.content() == Content.STREAM
              || (origin.content() == Content.FILES && !repairsOutages);
      if (needsItsStart && origin.beganInEarlierRun()) {
        status.lost(
            () ->
                "dropping the rest of the stream from "
                    + origin
                    + ": the receiver was restarted in the middle of it");
        return DISCARD;
      }
      return origin.content() == Content.CONNECTIONS
          ? new Demultiplexer(origin, connections)
          : store.open(origin);
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      add(body.capacity(), () -> sink().message(number, body, verified));
    }

    @Override
    public void lost(long first, long count) {
      add(0, () -> sink().lost(first, count));
    }

    @Override
    public void completedBelow(long number) {
      if (repairsOutages) {
        add(0, () -> sink().completedBelow(number));
      }
    }

    @Override
    public void silent(boolean isSilent) {
      add(0, () -> sink().silent(isSilent));
    }

    @Override
    public void preview(long number, ByteBuf body) {
      add(body.capacity(), () -> sink().preview(number, body));
    }

    @Override
    public void control(ControlEvent event) {
      add(event.footprint(), () -> sink().control(event));
    }

    @Override
    public boolean repairsOutages() {
      return repairsOutages;
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      openFlows--;
      status.add(OutputCounter.MESSAGE_BYTES_LOST, repairsOutages ? 0 : missingBytes);
      add(0, () -> sink().end(ending, missingBytes));
    }

    @Override
    public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
      if (bookmark.done().isEmpty() && bookmark.state() == Bookmark.State.RUNNING) {
        // It has nothing to wait for, and a flow must be on record even if the output never moves.
        keeper.accept(bookmark);
        return;
      }
      Consumer<Bookmark> afterStore =
          passed -> {
            marked.put(passed.flow().id(), new Marked(passed, keeper));
            hasNewBookmark = true;
          };
      add(
          (long) BOOKMARK_BYTES * (1 + bookmark.done().runCount()),
          () -> sink().bookmark(bookmark, afterStore));
    }

    /** After a failure the queue is still emptied, so that the decoder never waits for good. */
    private FlowSink sink() {
      return status.hasFailed() ? DISCARD : sink;
    }
  }
}

package io.anyorder.receiver.internal.output;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes disks and pipes off the decoder's thread. Its queue is bounded: when that is full the
 * decoder waits, the socket overflows, and what the parity cannot repair is reported like any other
 * loss.
 */
public final class WriterThread implements Output {
  /** Each may hold a file open. */
  public static final int MAX_FLOWS = 1024;

  /** Work that can wait still gets a turn this often. */
  private static final int BATCHES_PER_TURN = 8;

  /** An estimate of a step's objects, so that empty messages are bounded too. */
  private static final int STEP_FOOTPRINT = 128;

  /** Four pieces of a file for each handover between the threads. */
  private static final int BATCH_BYTES = 256 << 10;

  /** About what a socket buffer holds at the default rate. */
  private static final long STALL_MILLIS = 200;

  private interface Action {
    void run() throws IOException;
  }

  private interface SinkAction {
    void run(FlowSink sink) throws IOException;
  }

  private record Step(Action action, @Nullable ByteBuf body) {}

  private record Batch(List<Step> steps, int permits) {}

  private final Store store;
  private final ReceiveStatus status;
  private final int queueBytes;
  private final Semaphore room;
  private final BlockingQueue<Batch> queue = new LinkedBlockingQueue<>();
  private final Thread thread = new Thread(this::work, "anyorder-writer");

  // The decoder's.
  private List<Step> steps = new ArrayList<>();
  private long stepBytes;

  // The writer's.
  private final Map<Long, FlowSink> sinks = new HashMap<>();
  private final Demultiplexer.Shared connections;
  private boolean isBusy;

  /** Starts its thread. */
  public WriterThread(Store store, ReceiveStatus status, long queueBytes) {
    this.store = store;
    this.status = status;
    this.queueBytes = (int) Math.min(Integer.MAX_VALUE, queueBytes);
    room = new Semaphore(this.queueBytes);
    connections = new Demultiplexer.Shared(store, status);
    thread.start();
  }

  @Override
  public void started(Flow flow) {
    Origin origin = Origin.of(flow);
    add(
        null,
        () -> {
          if (sinks.size() < MAX_FLOWS) {
            sinks.put(
                origin.id(),
                origin.content() == Content.CONNECTIONS
                    ? new Demultiplexer(origin, connections)
                    : store.open(origin));
          } else {
            status.lost(() -> "ignoring " + origin + ": " + MAX_FLOWS + " senders are active");
          }
        });
  }

  @Override
  public void message(Flow flow, long number, ByteBuf body, boolean verified) {
    addFor(flow.id(), body, sink -> sink.message(number, body, verified));
  }

  @Override
  public boolean mendsItself(Content content) {
    return store.mendsItself(content);
  }

  @Override
  public void cover(Flow flow, ControlEvent event) {
    stepBytes += event.footprint();
    addFor(flow.id(), null, sink -> sink.cover(event));
  }

  @Override
  public void lost(Flow flow, long firstMessage, long count) {
    addFor(flow.id(), null, sink -> sink.lost(firstMessage, count));
  }

  @Override
  public void end(Flow flow, FlowSink.Ending ending, long missingBytes) {
    long id = flow.id();
    addFor(id, null, sink -> sink.countMissing(missingBytes, status));
    addFor(id, null, sink -> requireNonNull(sinks.remove(id)).end(ending));
  }

  @Override
  public void flush() {
    if (!steps.isEmpty()) {
      int permits = (int) Math.min(stepBytes, queueBytes);
      awaitRoom(permits);
      queue.add(new Batch(steps, permits));
      steps = new ArrayList<>();
      stepBytes = 0;
    }
  }

  /** Call it after the decoder has finished. */
  @Override
  public void close() throws InterruptedException {
    flush();
    queue.add(new Batch(List.of(), 0));
    thread.join();
    try {
      store.close();
    } catch (IOException e) {
      status.fail(e);
    }
  }

  /** The loss that follows a long wait would look like the link's, so the cause is named here. */
  private void awaitRoom(int permits) {
    try {
      if (room.tryAcquire(permits, STALL_MILLIS, TimeUnit.MILLISECONDS)) {
        return;
      }
      status.outputStalled();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    room.acquireUninterruptibly(permits);
  }

  private void add(@Nullable ByteBuf body, Action action) {
    steps.add(new Step(action, body));
    stepBytes += STEP_FOOTPRINT + (body == null ? 0L : body.capacity());
    if (stepBytes >= BATCH_BYTES) {
      flush();
    }
  }

  /** A flow that was ignored has no sink. */
  private void addFor(long id, @Nullable ByteBuf body, SinkAction action) {
    add(
        body,
        () -> {
          FlowSink sink = sinks.get(id);
          if (sink != null) {
            action.run(sink);
          }
        });
  }

  private void work() {
    try {
      for (long turn = 0; ; turn++) {
        Batch batch = queue.poll(isBusy ? 0 : 1, TimeUnit.SECONDS);
        if (batch != null && batch.steps.isEmpty()) {
          return;
        } else if (batch != null) {
          for (Step step : batch.steps) {
            attempt(step.action);
            ReferenceCountUtil.release(step.body);
          }
          room.release(batch.permits);
        }
        isBusy = false;
        if (queue.isEmpty() || turn % BATCHES_PER_TURN == 0) {
          attempt(() -> isBusy = store.work());
        }
        if (queue.isEmpty() && !isBusy) {
          attempt(store::idle);
        }
      }
    } catch (InterruptedException e) {
      status.fail(new InterruptedIOException("the writer was interrupted"));
    }
  }

  /** After a failure the queue is still emptied, so that the decoder never waits for good. */
  private void attempt(Action action) {
    try {
      if (!status.hasFailed()) {
        action.run();
      }
    } catch (IOException e) {
      status.fail(e);
    } catch (RuntimeException e) {
      status.fail(new IOException("cannot write: " + e, e));
    }
  }
}

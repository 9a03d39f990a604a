package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes disks and pipes off the decoder's thread, through a bounded queue of steps. When the
 * daemon's only queue is full, the decoder waits, the socket overflows, and what the parity cannot
 * repair is reported as lost. With several channels, a full queue drops its own messages and
 * reports those. The steps of an inline store run at once.
 */
public final class OutputQueue {
  /** Each flow may hold a file open. */
  private static final int MAX_FLOWS = 1024;

  /** Four pieces of a file for each handover between the threads. */
  private static final int BATCH_BYTES = 256 << 10;

  /** About what a socket buffer holds at the default rate. */
  private static final long STALL_MILLIS = 200;

  /** The flows that are dropping what has no room. */
  final Set<Overflow> overflows = new LinkedHashSet<>();

  private final Store store;
  private final ReceiveStatus status;
  private final QueueMemory.Share room;
  private final Demultiplexer.Shared connections;
  private final @Nullable WriterThread writer;
  private List<Runnable> steps = new ArrayList<>();
  private long stepBytes;
  private int openFlows;

  public OutputQueue(Store store, ReceiveStatus status, QueueMemory memory) {
    this.store = store;
    this.status = status;
    room = memory.new Share();
    connections = new Demultiplexer.Shared(store, status);
    writer = store.isInline() ? null : new WriterThread(store, status, room);
  }

  /** A flow that the output has no room for is reported as lost. */
  public FlowSink open(Flow flow, FlowChoice choice) {
    if (openFlows == MAX_FLOWS && !isInline()) {
      status.lost(
          Problem.OUTPUT, "ignoring " + Origin.of(flow) + ": " + MAX_FLOWS + " senders are active");
      return FlowSink.DISCARD;
    }
    if (room.isExhausted()) {
      status.lost(Problem.OUTPUT, "ignoring " + Origin.of(flow) + ": the output has stalled");
      return FlowSink.DISCARD;
    }
    openFlows++;
    return new OutputSink(flow, choice, this, status);
  }

  /** No more is coming for the moment. */
  public void flush() {
    if (writer == null) {
      store.idle();
    } else {
      overflows.removeIf(Overflow::endIfThereIsRoom);
      handOver(writer);
    }
  }

  /** Returns when all has been written. Any thread may call it once the decoder has finished. */
  public void close() throws IOException, InterruptedException {
    if (writer == null) {
      store.close();
    } else {
      flush();
      writer.close();
    }
  }

  boolean isInline() {
    return writer == null;
  }

  boolean repairsOutages(Content content) {
    return store.repairsOutages(content);
  }

  boolean isBehind() {
    return !isInline() && (room.isCrowded() || store.isBehind());
  }

  /**
   * Only a step may call it. It runs the action once the store has written all that came before.
   */
  void whenWritten(Runnable action) {
    if (writer == null) {
      action.run();
    } else {
      writer.whenWritten(action);
    }
  }

  boolean hasRoom(long bytes) {
    return isInline() || room.admits(stepBytes + bytes);
  }

  /** {@code bytes} is the memory that the step holds until it has run. */
  void add(long bytes, Runnable step) {
    if (writer == null) {
      step.run();
      return;
    }
    steps.add(step);
    stepBytes += QueueMemory.STEP_FOOTPRINT + bytes;
    if (stepBytes >= BATCH_BYTES) {
      handOver(writer);
    }
  }

  void flowEnded() {
    openFlows--;
  }

  /** Only a step may call it. */
  FlowSink openInStore(Origin origin) {
    if (isInline()) {
      return store.open(origin);
    }
    boolean needsItsStart =
        origin.content() == Content.STREAM
            || (origin.content() == Content.FILES && !repairsOutages(Content.FILES));
    if (needsItsStart && origin.beganInEarlierRun()) {
      status.lost(
          "dropping the rest of the stream from "
              + origin
              + ": the receiver was restarted in the middle of it");
      return FlowSink.DISCARD;
    }
    return origin.content() == Content.CONNECTIONS
        ? new Demultiplexer(origin, connections)
        : store.open(origin);
  }

  /** Makes the keeper wait until the store has written all that came before the bookmark. */
  Consumer<Bookmark> afterStore(Consumer<Bookmark> keeper) {
    WriterThread thread = writer;
    return thread == null ? keeper : bookmark -> thread.keepWhenWritten(bookmark, keeper);
  }

  private void handOver(WriterThread thread) {
    if (!steps.isEmpty()) {
      if (!room.take(stepBytes, STALL_MILLIS)) {
        // The loss that follows a long wait would look like the link's, so the cause is named here.
        status.outputStalled();
        room.take(stepBytes, Long.MAX_VALUE);
      }
      thread.submit(steps, stepBytes);
      steps = new ArrayList<>();
      stepBytes = 0;
    }
  }
}

package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns each call for one flow into a step for the store's sink. It runs on the decoder's thread.
 */
final class OutputSink implements FlowSink {
  /** About the memory of a bookmark, and of each of its ranges. */
  private static final int BOOKMARK_BYTES = 128;

  private final Flow flow;
  private final FlowChoice choice;
  private final OutputQueue queue;
  private final ReceiveStatus status;
  private final Overflow overflow;
  private final @Nullable LineBatches batches;
  private final boolean repairsOutages;
  private boolean isStarted;
  private boolean isChosen;
  private boolean isSilent;
  private long completedBelow;
  private Runnable heldBookmark = () -> {};

  /** Only steps use it. */
  private FlowSink sink = DISCARD;

  private volatile boolean isDiscarded;

  /** From the flow's end until the store has written all of it. */
  private volatile boolean isEnding;

  private boolean hasEnded;

  OutputSink(Flow flow, FlowChoice choice, OutputQueue queue, ReceiveStatus status) {
    this.flow = flow;
    this.choice = choice;
    this.queue = queue;
    this.status = status;
    Origin origin = Origin.of(flow);
    overflow = new Overflow(queue, status, this::queueAfterOverflow);
    // Lines are unpacked before the queue, so that their full size counts against its room.
    batches =
        flow.content() == Content.LINE_BATCHES
            ? new LineBatches(origin, this::queueMessage, status)
            : null;
    repairsOutages = queue.repairsOutages(origin.content());
    queue.add(
        0,
        () -> {
          sink = queue.openInStore(origin);
          isDiscarded = sink.equals(DISCARD);
        });
  }

  @Override
  public void started() {
    isStarted = true;
    isChosen = choice.choose(flow);
    status.accountedFor(flow.id());
    if (queue.isInline()) {
      // Eager messages may have opened the sink before the flow's sender and label were verified.
      sink = queue.openInStore(Origin.of(flow));
      sink.started();
    }
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    status.base().add(Metric.BYTES_ARRIVED, body.readableBytes());
    if (!isTaken()) {
      body.release();
    } else if (batches != null) {
      batches.unpack(number, body, verified);
    } else {
      queueMessage(number, body, verified);
    }
  }

  @Override
  public void preview(long number, ByteBuf body) {
    if (overflow.admits(body.capacity())) {
      queue.add(body.capacity(), () -> sink().preview(number, body));
    } else {
      body.release();
    }
  }

  @Override
  public void lost(long first, long count) {
    if (batches != null) {
      batches.reportLoss(first, count);
    } else if (overflow.admits(0)) {
      queueLoss(first, count);
    } else {
      overflow.addLoss(first, count);
    }
  }

  @Override
  public void completedBelow(long number) {
    completedBelow = number;
    if (repairsOutages && overflow.admits(0)) {
      queueCompletedBelow(number);
    }
  }

  /** An event that is dropped is like one that the link lost. */
  @Override
  public void control(ControlEvent event) {
    if (overflow.admits(event.footprint())) {
      queue.add(event.footprint(), () -> sink().control(event));
    }
  }

  @Override
  public void silent(boolean value) {
    isSilent = value;
    if (value && isAwaited()) {
      status.base().warn(Problem.SILENT_SENDER, Origin.of(flow) + " has fallen silent");
    }
    queue.add(0, () -> sink().silent(value));
    choice.setSilent(flow, value);
  }

  /** Files that are dropped for want of room are asked for again. */
  @Override
  public Intake intake() {
    boolean isBusy = isEnding || (!hasEnded && queue.isBehind());
    if (isDiscarded
        || (isStarted && !isChosen)
        || status.hasFailed()
        || (!repairsOutages && status.has(flow.id(), FlowMark.DROPPED))) {
      return Intake.DROPPING;
    }
    return isBusy ? Intake.BUSY : Intake.READY;
  }

  @Override
  public boolean repairsOutages() {
    return repairsOutages;
  }

  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    if (!isTaken()) {
      return;
    }
    if (overflow.isDropping()) {
      // It must not pass the losses that have yet to be queued.
      heldBookmark = () -> queueBookmark(bookmark, keeper);
    } else {
      queueBookmark(bookmark, keeper);
    }
  }

  @Override
  public void end(Ending reported, long missingBytes) {
    if (!isChosen) {
      return;
    }
    Ending ending =
        reported == Ending.CUT_OFF && choice.isStopping() && !isSilent ? Ending.STOPPED : reported;
    if (ending == Ending.STOPPED && flow.discardedData() && isAwaited()) {
      status.lost(
          "stopped while data from " + Origin.of(flow) + " was still incomplete, so it is lost");
    }
    overflow.close();
    queue.flowEnded();
    status.base().add(Metric.MESSAGE_BYTES_LOST, repairsOutages ? 0 : missingBytes);
    hasEnded = true;
    isEnding = ending == Ending.COMPLETE && !repairsOutages;
    queue.add(
        0,
        () -> {
          sink().end(ending, missingBytes);
          if (isEnding) {
            queue.whenWritten(() -> isEnding = false);
          }
        });
    if (ending != Ending.STOPPED) {
      choice.setEnded(flow);
    }
  }

  private boolean isTaken() {
    return isStarted ? isChosen : choice.takes(flow);
  }

  /** Whether the flow may still have something to deliver. */
  private boolean isAwaited() {
    return !status.has(flow.id(), FlowMark.WHOLE) && !status.has(flow.id(), FlowMark.SUPERSEDED);
  }

  private void queueMessage(long number, ByteBuf body, boolean verified) {
    if (queue.isInline()) {
      // A step would be an allocation for each datagram.
      sink.message(number, body, verified);
    } else if (overflow.admits(body.capacity())) {
      queue.add(body.capacity(), () -> sink().message(number, body, verified));
    } else {
      status.base().increment(Metric.MESSAGES_DROPPED);
      status.mark(flow.id(), FlowMark.DROPPED);
      overflow.addLoss(number, 1);
      body.release();
    }
  }

  private void queueLoss(long first, long count) {
    queue.add(0, () -> sink().lost(first, count));
  }

  private void queueCompletedBelow(long number) {
    queue.add(0, () -> sink().completedBelow(number));
  }

  private void queueBookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    if (bookmark.done().isEmpty() && bookmark.state() == Bookmark.State.RUNNING) {
      // It has nothing to wait for, and a flow must be on record even if the output never moves.
      keeper.accept(bookmark);
    } else {
      queue.add(
          (long) BOOKMARK_BYTES * (1 + bookmark.done().runCount()),
          () -> sink().bookmark(bookmark, queue.afterStore(keeper)));
    }
  }

  private void queueAfterOverflow(List<RangeSet.Range> lost) {
    lost.forEach(range -> queueLoss(range.start(), range.length()));
    if (repairsOutages) {
      queueCompletedBelow(completedBelow);
    }
    heldBookmark.run();
    heldBookmark = () -> {};
  }

  /** After a failure the queue is still emptied, so that the decoder never waits for good. */
  private FlowSink sink() {
    return status.hasFailed() ? DISCARD : sink;
  }
}

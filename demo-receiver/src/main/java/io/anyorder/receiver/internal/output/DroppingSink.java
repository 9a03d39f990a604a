package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongPredicate;

/** Drops what a queue has no room for, and reports it to the queue as lost once there is room. */
final class DroppingSink implements FlowSink {
  private final FlowSink queue;
  private final LongPredicate hasRoom;
  private final Set<DroppingSink> dropping;
  private final ReceiveStatus status;

  /** Few ranges, since every message that passes by meanwhile is in one. */
  private final RangeSet lost = new RangeSet();

  private long completedBelow;
  private Runnable heldBookmark = () -> {};
  private boolean isDropping;

  /** While it drops, it is in {@code dropping}, whose owner calls {@link #resume} now and then. */
  DroppingSink(
      FlowSink queue, LongPredicate hasRoom, Set<DroppingSink> dropping, ReceiveStatus status) {
    this.queue = queue;
    this.hasRoom = hasRoom;
    this.dropping = dropping;
    this.status = status;
  }

  /** Reports the losses if there is room again, and returns whether it did. */
  boolean resume() {
    if (hasRoom.test(FileMessage.PIECE_SIZE)) {
      reportLosses();
    }
    return !isDropping;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    if (admits(body.capacity())) {
      queue.message(number, body, verified);
    } else {
      status.add(OutputCounter.MESSAGES_DROPPED, 1);
      lost.add(number, number + 1);
      body.release();
    }
  }

  @Override
  public void lost(long first, long count) {
    if (admits(0)) {
      queue.lost(first, count);
    } else {
      lost.add(first, first + count);
    }
  }

  @Override
  public void completedBelow(long number) {
    completedBelow = number;
    if (admits(0)) {
      queue.completedBelow(number);
    }
  }

  @Override
  public void preview(long number, ByteBuf body) {
    (admits(body.capacity()) ? queue : DISCARD).preview(number, body);
  }

  /** An event that is dropped is like one that the link lost. */
  @Override
  public void control(ControlEvent event) {
    if (admits(event.footprint())) {
      queue.control(event);
    }
  }

  @Override
  public void silent(boolean isSilent) {
    queue.silent(isSilent);
  }

  @Override
  public boolean repairsOutages() {
    return queue.repairsOutages();
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    reportLosses();
    dropping.remove(this);
    queue.end(ending, missingBytes);
  }

  /** It must not pass the losses that wait here. One that follows the end has none to pass. */
  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    if (isDropping) {
      heldBookmark = () -> queue.bookmark(bookmark, keeper);
    } else {
      queue.bookmark(bookmark, keeper);
    }
  }

  private boolean admits(long bytes) {
    if (!isDropping && !hasRoom.test(bytes + QueueMemory.STEP_FOOTPRINT)) {
      isDropping = true;
      dropping.add(this);
      status.outputStalled();
    }
    return !isDropping;
  }

  private void reportLosses() {
    if (isDropping) {
      isDropping = false;
      lost.ranges().forEach(range -> queue.lost(range.start(), range.length()));
      lost.clear();
      queue.completedBelow(completedBelow);
      heldBookmark.run();
      heldBookmark = () -> {};
    }
  }
}

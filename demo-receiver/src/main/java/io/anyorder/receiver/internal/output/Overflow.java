package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.List;
import java.util.function.Consumer;

/** Decides when one flow drops what its queue has no room for, and remembers what is lost. */
final class Overflow {
  private final OutputQueue queue;
  private final ReceiveStatus status;
  private final Consumer<List<RangeSet.Range>> onEnd;

  /** Few ranges, since every message that passes by meanwhile is in one. */
  private final RangeSet lost = new RangeSet();

  private boolean isDropping;

  /** {@code onEnd} is told the lost messages each time that the dropping ends. */
  Overflow(OutputQueue queue, ReceiveStatus status, Consumer<List<RangeSet.Range>> onEnd) {
    this.queue = queue;
    this.status = status;
    this.onEnd = onEnd;
  }

  boolean isDropping() {
    return isDropping;
  }

  /** After one refusal it refuses everything, so that nothing passes the report of the losses. */
  boolean admits(long bytes) {
    if (!isDropping && !queue.hasRoom(bytes + QueueMemory.STEP_FOOTPRINT)) {
      isDropping = true;
      queue.overflows.add(this);
      status.outputStalled();
    }
    return !isDropping;
  }

  void addLoss(long first, long count) {
    lost.add(first, first + count);
  }

  /** Returns whether the dropping has ended. */
  boolean endIfThereIsRoom() {
    if (queue.hasRoom(FileMessage.PIECE_SIZE)) {
      end();
    }
    return !isDropping;
  }

  /** The flow is ending, so its losses cannot wait for room. */
  void close() {
    end();
    queue.overflows.remove(this);
  }

  private void end() {
    if (isDropping) {
      isDropping = false;
      onEnd.accept(lost.ranges());
      lost.clear();
    }
  }
}

package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Deals a flow's chunks to lanes by a {@link OutagePlan}, and says when each lane's parity may
 * leave.
 */
final class OutageGroups {
  /** As many as the default cover has. */
  private static final int MAX_SPARE = 256;

  // Both are in the order of their last chunks.
  private final ArrayDeque<OutageGroup> open = new ArrayDeque<>();
  private final ArrayDeque<OutageGroup> closed = new ArrayDeque<>();

  private final ObjectPool<OutageGroup> spares = new ObjectPool<>(MAX_SPARE);
  private OutagePlan plan;
  private long openBytes;

  OutageGroups(OutagePlan plan) {
    this.plan = plan;
  }

  OutagePlan plan() {
    return plan;
  }

  void replan(OutagePlan next) {
    closeAll();
    plan = next;
  }

  boolean takesChunks() {
    return plan.isTimed() || plan.lanes() > 0;
  }

  boolean isEmpty() {
    return open.isEmpty() && closed.isEmpty();
  }

  boolean hasClosed() {
    return !closed.isEmpty();
  }

  void add(ControlEvent.Chunk chunk, byte[] records, BlockTimes beginsIn, BlockTimes endsIn) {
    boolean isOldestFree =
        plan.isTimed() ? readyAt(open, 0) <= beginsIn.startedAt : open.size() >= plan.lanes();
    OutageGroup spare = isOldestFree ? open.remove() : spares.take();
    OutageGroup lane = spare != null ? spare : new OutageGroup();
    lane.add(chunk, records, endsIn);
    (lane.chunks.size() < plan.depth() ? open : closed).add(lane);
    openBytes += chunk.length();
  }

  /** A span ends only between blocks, so that no block outlasts the parity of its chunks. */
  void beginBlock() {
    if (!plan.isTimed() && openBytes >= plan.span()) {
      closeAll();
    }
  }

  void closeAll() {
    closed.addAll(open);
    open.clear();
    openBytes = 0;
  }

  /**
   * A lane whose parity may leave now.
   *
   * @param unwantedUntil a lane that has been free since before then is not needed
   */
  @Nullable OutageGroup pollDue(long now, long unwantedUntil) {
    if (readyAt(closed, 0) <= now) {
      return closed.remove();
    }
    return agesAt() <= unwantedUntil ? open.remove() : null;
  }

  long deadline(boolean isFlowIdle) {
    return Math.min(readyAt(closed, 0), isFlowIdle ? agesAt() : Timers.NEVER);
  }

  /** The first message whose parity is still to come. */
  long firstMessage() {
    return Stream.concat(open.stream(), closed.stream())
        .mapToLong(lane -> lane.chunks.get(0).first())
        .min()
        .orElse(Long.MAX_VALUE);
  }

  void recycle(OutageGroup sent) {
    if (sent.resetForReuse()) {
      spares.give(sent);
    }
  }

  private long agesAt() {
    return plan.isTimed() ? readyAt(open, plan.patienceNanos()) : Timers.NEVER;
  }

  private long readyAt(ArrayDeque<OutageGroup> lanes, long extraNanos) {
    return lanes.isEmpty()
        ? Timers.NEVER
        : lanes.element().lastBlock().after(plan.outageNanos() + extraNanos);
  }
}

package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Assigns chunks to groups by an {@link OutagePlan}, and says when their parity is due. */
final class OutageGroups {
  // Both queues are ordered by each group's last chunk.
  private final ArrayDeque<OutageGroup> open = new ArrayDeque<>();
  private final ArrayDeque<OutageGroup> closed = new ArrayDeque<>();

  private final ObjectPool<OutageGroup> spares;
  private final Allowance.Claim claim;
  private OutagePlan plan;
  private long openBytes;

  OutageGroups(OutagePlan plan, GroupMemory memory) {
    this.plan = plan;
    spares = memory.spares;
    claim = memory.openGroups.newClaim();
  }

  OutagePlan plan() {
    return plan;
  }

  void replan(OutagePlan next) {
    closeAll();
    plan = next;
  }

  boolean takesChunks() {
    return plan.isTimed() || plan.groups() > 0;
  }

  boolean isEmpty() {
    return open.isEmpty() && closed.isEmpty();
  }

  boolean hasClosed() {
    return !closed.isEmpty();
  }

  void add(ControlEvent.Chunk chunk, byte[] records, BlockTimes beginsIn, BlockTimes endsIn) {
    boolean isOldestFree =
        plan.isTimed()
            ? readyAt(open, 0) <= beginsIn.startedAt
            : open.size() >= plan.groups() || isCrowded();
    OutageGroup spare = isOldestFree ? open.remove() : spares.take();
    OutageGroup group = spare != null ? spare : new OutageGroup();
    group.add(chunk, records, endsIn);
    (group.chunks.size() < plan.depth() ? open : closed).add(group);
    openBytes += chunk.length();
    claim.hold(plan.isTimed() ? 0 : groupBytes());
  }

  /** A span ends only between blocks, so that no block outlasts the parity of its chunks. */
  void beginBlock() {
    if (!plan.isTimed() && openBytes >= span()) {
      closeAll();
    }
  }

  void closeAll() {
    closed.addAll(open);
    open.clear();
    openBytes = 0;
    claim.hold(0);
  }

  /**
   * Removes and returns a group whose parity is due, or null.
   *
   * @param unusedBefore an open group is due too if its wait for another chunk ended by this time
   */
  @Nullable OutageGroup pollDue(long now, long unusedBefore) {
    if (readyAt(closed, 0) <= now) {
      return closed.remove();
    }
    return lingerEndsAt() <= unusedBefore ? open.remove() : null;
  }

  long deadline(boolean isFlowIdle) {
    return Math.min(readyAt(closed, 0), isFlowIdle ? lingerEndsAt() : Timers.NEVER);
  }

  /** The first message whose parity is still to come. */
  long firstMessage() {
    return Stream.concat(open.stream(), closed.stream())
        .mapToLong(group -> group.chunks.get(0).first())
        .min()
        .orElse(Long.MAX_VALUE);
  }

  void recycle(OutageGroup sent) {
    if (sent.resetForReuse()) {
      spares.give(sent);
    }
  }

  /** Fewer groups than planned cover fewer bytes, which keeps the overhead. */
  private long span() {
    return isCrowded() ? plan.span() * open.size() / plan.groups() : plan.span();
  }

  private boolean isCrowded() {
    return groupBytes() >= claim.limit();
  }

  private long groupBytes() {
    return (long) open.size() * ChunkFormat.CHUNK_BYTES;
  }

  private long lingerEndsAt() {
    return plan.isTimed() ? readyAt(open, plan.lingerNanos()) : Timers.NEVER;
  }

  private long readyAt(ArrayDeque<OutageGroup> groups, long extraNanos) {
    return groups.isEmpty()
        ? Timers.NEVER
        : groups.element().lastBlock().after(plan.outageNanos() + extraNanos);
  }
}

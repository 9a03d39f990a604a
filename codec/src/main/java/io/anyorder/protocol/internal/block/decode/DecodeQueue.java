package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.runtime.Workers;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/**
 * Queues blocks for a fixed number of workers, which also limits the packets that running jobs
 * retain. Flows take turns of equal time, so costly blocks get no larger share than cheap ones.
 * Anyone can create an unverified flow, so all of those together get at most every other turn.
 */
final class DecodeQueue {
  /** About the longest search, which cannot be interrupted. An empty turn ends early. */
  private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /** An attempt: {@code work} runs on a worker, then {@code done} on the receiver's thread. */
  record Job(Runnable work, LongConsumer done) {}

  /** A block's entry in the queue. */
  static final class Ticket {
    private final Map<Long, Set<Ticket>> byFlow;
    private final Long flow;
    private final Supplier<Job> begin;

    private Ticket(Map<Long, Set<Ticket>> byFlow, long flow, Supplier<Job> begin) {
      this.byFlow = byFlow;
      this.flow = flow;
      this.begin = begin;
    }

    /** Does nothing once the job has begun. */
    void cancel() {
      Set<Ticket> tickets = byFlow.get(flow);
      if (tickets != null && tickets.remove(this) && tickets.isEmpty()) {
        byFlow.remove(flow);
      }
    }
  }

  private final Workers workers;
  private final Map<Long, Set<Ticket>> verified = new LinkedHashMap<>();
  private final Map<Long, Set<Ticket>> unverified = new LinkedHashMap<>();
  private int freeWorkers;
  private boolean isUnverifiedTurn;
  private Set<Ticket> turn = Set.of();
  private long turnEndsAt;

  DecodeQueue(Workers workers, int workerCount) {
    this.workers = workers;
    freeWorkers = workerCount;
  }

  boolean isSaturated() {
    return freeWorkers == 0;
  }

  /** Calls {@code begin} when the block's turn has come, which may be at once. */
  Ticket enqueue(long flow, boolean isVerified, Supplier<Job> begin, long now) {
    Ticket ticket = new Ticket(isVerified ? verified : unverified, flow, begin);
    ticket.byFlow.computeIfAbsent(flow, unused -> new LinkedHashSet<>(2)).add(ticket);
    dispatch(now);
    return ticket;
  }

  private void dispatch(long now) {
    while (freeWorkers > 0 && !(verified.isEmpty() && unverified.isEmpty())) {
      freeWorkers--;
      if (turn.isEmpty() || now >= turnEndsAt) {
        beginTurn(now);
      }
      Ticket next = turn.iterator().next();
      next.cancel();
      Job job = next.begin.get();
      workers.submit(job.work, time -> finish(job, time));
    }
  }

  private void finish(Job job, long now) {
    freeWorkers++;
    try {
      job.done.accept(now);
    } finally {
      dispatch(now);
    }
  }

  private void beginTurn(long now) {
    isUnverifiedTurn = verified.isEmpty() || (!isUnverifiedTurn && !unverified.isEmpty());
    Map<Long, Set<Ticket>> byFlow = isUnverifiedTurn ? unverified : verified;
    Long flow = byFlow.keySet().iterator().next();
    turn = requireNonNull(byFlow.remove(flow));
    byFlow.put(flow, turn);
    turnEndsAt = now + TURN_NANOS;
  }
}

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
 * A queue of blocks for a fixed number of workers, which also bounds the packets that those pin.
 * Flows take turns of equal time, so costly blocks win no larger share than cheap ones. Anyone can
 * make a stranger with a few packets, so all strangers together get no more than every other turn.
 */
final class DecodeQueue {
  /** About the longest search, which cannot be cut short. A turn with no block left ends early. */
  private static final long TURN = TimeUnit.MILLISECONDS.toNanos(500);

  /** An attempt that has begun, in the two parts that {@link Workers} takes. */
  record Job(Runnable work, LongConsumer done) {}

  /** A place in the queue. */
  static final class Ticket {
    private final Map<Long, Set<Ticket>> rank;
    private final Long flow;
    private final Supplier<Job> begin;

    private Ticket(Map<Long, Set<Ticket>> rank, long flow, Supplier<Job> begin) {
      this.rank = rank;
      this.flow = flow;
      this.begin = begin;
    }

    /** Does nothing once the job has begun. */
    void cancel() {
      Set<Ticket> tickets = rank.get(flow);
      if (tickets != null && tickets.remove(this) && tickets.isEmpty()) {
        rank.remove(flow);
      }
    }
  }

  private final Workers workers;
  private final Map<Long, Set<Ticket>> proven = new LinkedHashMap<>();
  private final Map<Long, Set<Ticket>> strangers = new LinkedHashMap<>();
  private int freeWorkers;
  private boolean strangersTurn;
  private Set<Ticket> turn = Set.of();
  private long turnEndsAt;

  DecodeQueue(Workers workers, int width) {
    this.workers = workers;
    freeWorkers = width;
  }

  boolean isSaturated() {
    return freeWorkers == 0;
  }

  /** Calls {@code begin} when the block's turn has come, which may be at once. */
  Ticket enqueue(long flow, boolean isProven, Supplier<Job> begin, long now) {
    Ticket ticket = new Ticket(isProven ? proven : strangers, flow, begin);
    ticket.rank.computeIfAbsent(flow, unused -> new LinkedHashSet<>(2)).add(ticket);
    dispatch(now);
    return ticket;
  }

  private void dispatch(long now) {
    while (freeWorkers > 0 && !(proven.isEmpty() && strangers.isEmpty())) {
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
    strangersTurn = proven.isEmpty() || (!strangersTurn && !strangers.isEmpty());
    Map<Long, Set<Ticket>> rank = strangersTurn ? strangers : proven;
    Long flow = rank.keySet().iterator().next();
    turn = requireNonNull(rank.remove(flow));
    rank.put(flow, turn);
    turnEndsAt = now + TURN;
  }
}

package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/**
 * A queue of blocks for a fixed number of workers, which also bounds the packets that those pin.
 * Flows take turns, so one with many blocks holds another up by one of them. Anyone can make a
 * stranger with a few packets, so all strangers together get no more than every other turn.
 */
final class DecodingLane {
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

  DecodingLane(Workers workers, int width) {
    this.workers = workers;
    freeWorkers = width;
  }

  /** Calls {@code begin} when the block's turn has come, which may be at once. */
  Ticket enqueue(long flow, boolean isProven, Supplier<Job> begin) {
    Ticket ticket = new Ticket(isProven ? proven : strangers, flow, begin);
    ticket.rank.computeIfAbsent(flow, unused -> new LinkedHashSet<>(2)).add(ticket);
    dispatch();
    return ticket;
  }

  private void dispatch() {
    while (freeWorkers > 0 && !(proven.isEmpty() && strangers.isEmpty())) {
      freeWorkers--;
      Job job = next().begin.get();
      workers.submit(job.work, now -> finish(job, now));
    }
  }

  private void finish(Job job, long now) {
    freeWorkers++;
    try {
      job.done.accept(now);
    } finally {
      dispatch();
    }
  }

  private Ticket next() {
    strangersTurn = proven.isEmpty() || (!strangersTurn && !strangers.isEmpty());
    Map<Long, Set<Ticket>> rank = strangersTurn ? strangers : proven;
    Long flow = rank.keySet().iterator().next();
    Set<Ticket> tickets = requireNonNull(rank.remove(flow));
    Ticket first = tickets.iterator().next();
    tickets.remove(first);
    if (!tickets.isEmpty()) {
      rank.put(flow, tickets);
    }
    return first;
  }
}

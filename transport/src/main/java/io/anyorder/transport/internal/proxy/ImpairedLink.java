package io.anyorder.transport.internal.proxy;

import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * One direction of a bad link, with no socket and no clock. A datagram goes through loss, damage,
 * the rate limit, delay and the reorder window, in that order.
 *
 * <p>Call {@link #poll} after {@link #offer} and at {@link #nextDeadline}. Times are nanoseconds
 * that never go back. Not thread-safe.
 *
 * @param <R> where a datagram is going; the link only passes this on
 */
public final class ImpairedLink<R> {
  public static final long NO_DEADLINE = Long.MAX_VALUE;

  /** Charged for each held datagram, so that empty ones are bounded too. */
  private static final int BOOKKEEPING_BYTES = 96;

  private final RunningCounts counts = new RunningCounts();
  private final PriorityQueue<InFlight<R>> inFlight = new PriorityQueue<>();
  private final LinkObserver observer;
  private final long capacity;
  private final LossChain lossChain;
  private final ReorderWindow<InFlight<R>> window;
  private final SplittableRandom seeds;
  private Impairments impairments = Impairments.NONE;
  private long heldBytes;
  private long sequence;
  private long busyUntil = Long.MIN_VALUE;

  /** The link holds at most {@code capacity} bytes. */
  ImpairedLink(Impairments impairments, long seed, LinkObserver observer, long capacity) {
    this.observer = observer;
    this.capacity = capacity;
    seeds = new SplittableRandom(seed);
    lossChain = new LossChain(seeds.split());
    window = new ReorderWindow<>(seeds.split());
    impair(impairments);
  }

  /** Applies to datagrams offered from now on. */
  public void impair(Impairments next) {
    if (next.loss() != impairments.loss() || next.burst() != impairments.burst()) {
      lossChain.configure(next.loss(), next.burst());
    }
    if (next.rate() != impairments.rate()) {
      busyUntil = Long.MIN_VALUE;
    }
    impairments = next;
  }

  /**
   * Takes over {@code datagram}, which is never changed.
   *
   * @return how many datagrams will come out because of it
   */
  public int offer(byte[] datagram, R route, long now) {
    counts.received(datagram.length);
    // Each datagram has its own generator, so a timing-dependent drop changes no other decision.
    var random = new SplittableRandom(seeds.nextLong());
    boolean lost = lossChain.losesNext();
    boolean queueFull = busyUntil > now + impairments.queue().toNanos();
    if (queueFull || heldBytes >= capacity) {
      decide(datagram, lost ? Fate.LOST : queueFull ? Fate.QUEUE_DROPPED : Fate.OVERFLOWED);
      return 0;
    }
    // Nothing is dropped for lack of room after this, so the returned count is exact.
    long first = sequence;
    var arrival = new Arrival(datagram, route, now, random);
    if (lost) {
      decide(datagram, Fate.LOST);
    } else {
      arrival.passOn();
    }
    arrival.addExtras();
    return (int) (sequence - first);
  }

  /** Hands {@code sink} all that is due. A duplicate shares the array of its original. */
  public void poll(long now, BiConsumer<byte[], R> sink) {
    Consumer<InFlight<R>> out =
        leaving -> {
          heldBytes -= leaving.datagram.length + BOOKKEEPING_BYTES;
          observer.departed(leaving.datagram, leaving.fate);
          sink.accept(leaving.datagram, leaving.route);
        };
    while (!inFlight.isEmpty() && inFlight.element().due <= now) {
      InFlight<R> next = inFlight.remove();
      window.add(next, impairments.reorder(), next.due, out);
    }
    window.expire(now, out);
  }

  /** When {@link #poll} next has work, or {@link #NO_DEADLINE}. */
  public long nextDeadline() {
    return Math.min(inFlight.isEmpty() ? NO_DEADLINE : inFlight.element().due, window.deadline());
  }

  /** A datagram that has left the link counts as "held" until its socket write completes. */
  public LinkCounters counters() {
    return counts.snapshot();
  }

  RunningCounts counts() {
    return counts;
  }

  private void decide(byte[] original, Fate fate) {
    counts.decided(fate);
    observer.decided(original, fate);
  }

  /** When the last bit of a datagram has passed the rate limit. */
  private long transmit(int bytes, long now) {
    if (impairments.rate() == 0) {
      return now;
    }
    busyUntil = Math.max(busyUntil, now) + Math.round(bytes * 8e9 / impairments.rate());
    return busyUntil;
  }

  /** A datagram that the link has room for, and the copies and extras made from it. */
  private final class Arrival {
    private final byte[] original;
    private final R route;
    private final long now;
    private final SplittableRandom random;

    Arrival(byte[] original, R route, long now, SplittableRandom random) {
      this.original = original;
      this.route = route;
      this.now = now;
      this.random = random;
    }

    void passOn() {
      if (happens(impairments.substitute())) {
        enqueue(Damage.substitute(original, random), Fate.SUBSTITUTED);
      } else if (happens(impairments.corrupt()) && original.length > 0) {
        enqueue(Damage.corrupt(original, random), Fate.CORRUPTED);
      } else {
        enqueue(original, Fate.INTACT);
        if (happens(impairments.duplicate())) {
          enqueue(original, Fate.DUPLICATED);
        }
      }
    }

    void addExtras() {
      if (happens(impairments.insert())) {
        enqueue(Damage.insertion(original, random), Fate.INSERTED);
      }
      if (happens(impairments.junk())) {
        enqueue(Damage.junk(original, random), Fate.JUNK);
      }
    }

    private boolean happens(double chance) {
      return random.nextDouble() < chance;
    }

    private void enqueue(byte[] datagram, Fate fate) {
      long jitter = (long) (random.nextDouble() * impairments.jitter().toNanos());
      long due = transmit(datagram.length, now) + impairments.delay().toNanos() + jitter;
      inFlight.add(new InFlight<>(datagram, route, fate, due, sequence++));
      heldBytes += datagram.length + BOOKKEEPING_BYTES;
      counts.admitted();
      decide(original, fate);
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared for equality.
  private record InFlight<R>(byte[] datagram, R route, Fate fate, long due, long sequence)
      implements Comparable<InFlight<R>> {
    @Override
    public int compareTo(InFlight<R> other) {
      int order = Long.compare(due, other.due);
      return order != 0 ? order : Long.compare(sequence, other.sequence);
    }
  }
}

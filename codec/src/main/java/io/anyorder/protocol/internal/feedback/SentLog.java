package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.congestion.Ack;
import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.congestion.Tuning;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.runtime.RangeSet;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The packets that one receiver has yet to acknowledge, on all paths. A packet goes again
 * unchanged, and is acknowledged by its name. So this gives each copy a number on its path, which
 * is what an {@link AckedPath} goes by.
 */
final class SentLog implements AckedPath.Listener<SentLog.Copy> {
  /** A packet that counts as lost is still recognised until this many more have been lost. */
  private static final int MAX_LOST = 1024;

  private static final int MAX_HISTORIES = 64;

  /** More arrivals than an acknowledgement can name. */
  private static final int ARRIVALS_KEPT = 4096;

  private static final long SAMPLE_INTERVAL = TimeUnit.MILLISECONDS.toNanos(100);

  /** A longer run of losses is an outage, which parity cannot mend anyway. */
  private static final int MAX_RUN = 64;

  /** Hears once of each copy whether it has arrived. It may still hear of a late one after that. */
  interface Fate {
    Fate IGNORED = (hasArrived, isLate) -> {};

    void settled(boolean hasArrived, boolean isLate);
  }

  /** What an acknowledgement has brought. */
  enum Reading {
    /** Nothing, so it may be a replay. */
    REPEATED,
    /** Arrivals, though of no packet that was awaited. */
    NEW,
    AWAITED
  }

  /** One transmission of a packet. */
  static final class Copy {
    final Leg leg;
    final long name;
    final long number;
    final long sentAt;
    final Fate fate;
    private @Nullable Copy earlier;
    private boolean isSettled;

    /** Whether it is known that this copy is the one that arrived. */
    private boolean isCertain;

    Copy(Leg leg, long name, Fate fate, long now) {
      this.leg = leg;
      this.name = name;
      this.fate = fate;
      number = leg.nextNumber++;
      sentAt = now;
    }
  }

  /** One path to this receiver. */
  static final class Leg {
    final int index;
    final AckedPath<Copy> state;

    private final List<Copy> acknowledged = new ArrayList<>();
    private long nextNumber;
    private long leastRoundTrip = Long.MAX_VALUE;
    private long lastLost = -2;
    private int run;

    Leg(int index, AckedPath<Copy> state) {
      this.index = index;
      this.state = state;
    }
  }

  final List<Leg> legs = new ArrayList<>(1);

  /** The newest copy of each packet. */
  private final Map<Long, Copy> copies = new HashMap<>();

  private final ArrayDeque<Copy> lost = new ArrayDeque<>(0);

  /** By the id of a receiver's history: the arrivals in it that have been read. */
  private final Map<Long, RangeSet> read = new LinkedHashMap<>(2, 0.75f, true);

  private final LossEstimator loss = new LossEstimator();
  private LossSample sample = LossSample.NONE;
  private long sampledAt = Long.MIN_VALUE;

  /** {@code maxLength} is the longest UDP payload to try on it. */
  Leg addPath(Path path, int maxLength, double expectedLoss) {
    var state = new AckedPath<>(Tuning.USUAL, path.isStandby(), maxLength, expectedLoss, this);
    var leg = new Leg(legs.size(), state);
    legs.add(leg);
    return leg;
  }

  /** The recent loss on all paths together. */
  LossSample loss() {
    return loss.total();
  }

  /** See {@link AckedPath#packetSent}. */
  void packetSent(
      Leg leg,
      byte[] packet,
      int length,
      Fate fate,
      boolean isProbe,
      boolean hasBacklog,
      long now) {
    var copy = new Copy(leg, Acknowledgement.nameOf(packet), fate, now);
    copy.earlier = copies.put(copy.name, copy);
    leg.state.packetSent(copy.number, length, copy, isProbe, hasBacklog, now);
  }

  Reading handleAck(long history, Acknowledgement ack, long now) {
    Acknowledgement.Arrivals arrivals = ack.arrivals();
    Copy newest = null;
    List<RangeSet.Range> unreadRanges = markRead(history, arrivals);
    for (RangeSet.Range unread : unreadRanges) {
      for (long index = unread.start(); index < unread.end(); index++) {
        int age = (int) (arrivals.count() - 1 - index);
        long by = age == 0 ? now - arrivals.delay() : now;
        Copy copy = take(arrivals.names()[age], ack.paths(), by);
        newest = age == 0 && copy != null && copy.isCertain ? copy : newest;
      }
    }
    boolean isNews = false;
    for (Leg leg : legs) {
      if (!leg.acknowledged.isEmpty()) {
        isNews = true;
        leg.state.handleAck(toAck(leg, newest, arrivals, now), now);
      }
    }
    if (isNews && now - SAMPLE_INTERVAL >= sampledAt) {
      loss.add(sample);
      sample = LossSample.NONE;
      sampledAt = now;
    }
    return isNews ? Reading.AWAITED : unreadRanges.isEmpty() ? Reading.REPEATED : Reading.NEW;
  }

  @Override
  public void arrived(Copy copy) {
    // It was settled when its name was read.
  }

  @Override
  public void lost(Copy copy) {
    if (copy.isSettled) {
      return;
    }
    copy.isSettled = true;
    Leg leg = copy.leg;
    leg.run = copy.number == leg.lastLost + 1 ? leg.run + 1 : 1;
    leg.lastLost = copy.number;
    if (leg.run <= MAX_RUN && leg.state.isAnswering()) {
      sample = sample.plus(new LossSample(1, 1, leg.run == 1 ? 1 : 0));
    }
    lost.add(copy);
    if (lost.size() > MAX_LOST) {
      forget(lost.remove());
    }
    copy.fate.settled(false, false);
  }

  private List<RangeSet.Range> markRead(long history, Acknowledgement.Arrivals arrivals) {
    RangeSet known = read.computeIfAbsent(history, unused -> new RangeSet());
    if (read.size() > MAX_HISTORIES) {
      read.remove(read.keySet().iterator().next());
    }
    long first = arrivals.count() - arrivals.names().length;
    List<RangeSet.Range> unread = known.gaps(first, arrivals.count()).ranges();
    known.add(first, arrivals.count());
    known.add(0, known.bound() - ARRIVALS_KEPT);
    return unread;
  }

  /** The newest copy that can have been acknowledged by that time, as in RFC 8985, 6.2. */
  private @Nullable Copy take(long name, int paths, long by) {
    Copy taken = null;
    int candidates = 0;
    for (Copy copy = copies.get(name); copy != null; copy = copy.earlier) {
      if ((paths >> copy.leg.index & 1) != 0) {
        taken = copy;
        boolean isKnown = copy.leg.leastRoundTrip != Long.MAX_VALUE;
        copy.isCertain = ++candidates == 1 && (isKnown || copy.earlier == null);
        if (!isKnown || by - copy.sentAt >= copy.leg.leastRoundTrip) {
          break;
        }
      }
    }
    if (taken != null) {
      forget(taken);
      taken.leg.acknowledged.add(taken);
      sample = sample.plus(new LossSample(taken.isSettled ? 0 : 1, 0, 0));
      boolean isLate = taken.isSettled;
      taken.isSettled = true;
      taken.fate.settled(true, isLate);
    }
    return taken;
  }

  private void forget(Copy copy) {
    Copy later = copies.get(copy.name);
    if (copy.equals(later)) {
      copies.compute(copy.name, (name, unused) -> copy.earlier);
    }
    for (; later != null; later = later.earlier) {
      later.earlier = copy.equals(later.earlier) ? copy.earlier : later.earlier;
    }
  }

  /** Only the newest packet has a time of arrival. */
  private static Ack toAck(
      Leg leg, @Nullable Copy newest, Acknowledgement.Arrivals arrivals, long now) {
    long largest = 0;
    for (Copy copy : leg.acknowledged) {
      largest = Math.max(largest, copy.number);
    }
    var earlier = new BitSet();
    for (Copy copy : leg.acknowledged) {
      if (copy.number < largest && largest - copy.number <= Ack.MAX_BITS) {
        earlier.set((int) (largest - 1 - copy.number));
      }
    }
    leg.acknowledged.clear();
    if (newest == null || !newest.leg.equals(leg) || newest.number != largest) {
      return new Ack(largest, 0, Ack.UNTIMED, 0, earlier);
    }
    leg.leastRoundTrip = Math.min(leg.leastRoundTrip, now - arrivals.delay() - newest.sentAt);
    return new Ack(largest, arrivals.arrivedAt(), arrivals.delay(), 0, earlier);
  }
}

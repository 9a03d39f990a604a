package io.anyorder.bench.scenarios;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** One direction of a link. It keeps the order, and a packet that it loses has used its time. */
final class Hop {
  private static final long WANDER_PERIOD = 30 * Clock.MILLI;
  private static final long POLICER_BUCKET = 20 * Clock.MILLI;

  /** The time that packets waited in the queue, one for each ten milliseconds. */
  final List<Long> waits = new ArrayList<>();

  private final Clock clock;
  private final Scenario.Link link;
  private final SplittableRandom random;
  private final long changeAt;
  private long freeAt;
  private long latestArrival;
  private long wander;
  private long wanderUntil;
  private long sampleAt;
  private boolean isLosing;
  private long offered;
  private long dropped;

  Hop(Clock clock, Scenario.Link link, long changeAt, SplittableRandom random) {
    this.clock = clock;
    this.link = link;
    this.changeAt = changeAt;
    this.random = random;
  }

  void carry(int bytes, Runnable onArrival) {
    long now = clock.now();
    double nanosPerByte = 8e9 / (now < changeAt ? link.rate() : link.laterRate());
    offered++;
    boolean isPolicer = link.queue() == 0;
    long wait = Math.max(0, freeAt - now);
    // Any link has room for a packet beside the one that it is sending.
    if (wait > Math.max(isPolicer ? POLICER_BUCKET : link.queue(), (long) (1500 * nanosPerByte))) {
      dropped++;
      return;
    }
    long idle = Math.max(0, now - freeAt);
    freeAt = now + wait + (long) (bytes * nanosPerByte);
    if (now >= sampleAt) {
      sampleAt = now + 10 * Clock.MILLI;
      waits.add(isPolicer ? 0 : wait);
    }
    if (now >= wanderUntil) {
      wanderUntil = now + WANDER_PERIOD;
      wander = (long) (random.nextDouble() * (double) link.wander());
    }
    if (!loses(1 + Byte.SIZE * (double) idle / nanosPerByte / Scenario.PACKET_BITS)) {
      latestArrival =
          Math.max(latestArrival, (isPolicer ? now : freeAt) + link.roundTrip() / 2 + wander);
      clock.at(latestArrival, onArrival);
    }
  }

  /** Forgets what has been measured so far. */
  void resetFigures() {
    waits.clear();
    offered = 0;
    dropped = 0;
  }

  /** The share of the packets that found room. */
  double admitted() {
    return 1 - (double) dropped / (double) Math.max(1, offered);
  }

  /**
   * Gilbert's two states, which change with each packet's time, whether the link is busy or not.
   */
  private boolean loses(double packetTimes) {
    double memory =
        link.burst() == 1
            ? 0
            : Math.pow(Math.max(0, 1 - 1 / (link.burst() * (1 - link.loss()))), packetTimes);
    isLosing = random.nextDouble() < link.loss() + ((isLosing ? 1 : 0) - link.loss()) * memory;
    return isLosing;
  }
}

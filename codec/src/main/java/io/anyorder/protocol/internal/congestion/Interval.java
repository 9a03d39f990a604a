package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.link.LossSample;
import org.jspecify.annotations.Nullable;

/** The packets that were sent at one rate for a while, and what became of them. */
final class Interval {
  final CongestionController.State state;
  final long startedAt;
  final long endsAt;

  private int packets;
  private int backlogged;
  private int settled;
  private int lost;
  private int lossRuns;
  private long latestLost = -2;
  private long leastDelay = Long.MAX_VALUE;
  private @Nullable Delivery first;
  private @Nullable Delivery last;
  private boolean isVoid;

  Interval(CongestionController.State state, long startedAt, long endsAt) {
    this.state = state;
    this.startedAt = startedAt;
    this.endsAt = endsAt;
  }

  void sent(boolean hasBacklog) {
    packets++;
    backlogged += hasBacklog ? 1 : 0;
  }

  void arrived(Delivery delivery) {
    first = first == null ? delivery : first;
    last = delivery;
    leastDelay = Math.min(leastDelay, delivery.delay());
  }

  /** A packet is acknowledged, or its fate says nothing of congestion. */
  void settled() {
    settled++;
  }

  void lost(long number) {
    settled++;
    lost++;
    lossRuns += number == latestLost + 1 ? 0 : 1;
    latestLost = number;
  }

  /** A packet that counted as lost was only late. */
  void found() {
    lost--;
    lossRuns = Math.min(lossRuns, lost);
  }

  /** An outage has touched it, so its figures mean nothing. */
  void discard() {
    isVoid = true;
  }

  boolean isVoid() {
    return isVoid;
  }

  int packets() {
    return packets;
  }

  boolean isSettled() {
    return settled == packets;
  }

  /** Whether the sender mostly had more to send. */
  boolean wasBacklogged() {
    return 2 * backlogged > packets;
  }

  LossSample loss() {
    return new LossSample(packets, lost, lossRuns);
  }

  long leastDelay() {
    return leastDelay;
  }

  @Nullable Delivery first() {
    return first;
  }

  @Nullable Delivery last() {
    return last;
  }
}

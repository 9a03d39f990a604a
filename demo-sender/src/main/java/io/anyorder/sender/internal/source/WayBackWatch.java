package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.feedback.AskingPeer;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.status.Problem;
import java.time.Duration;
import java.util.List;

/** Shows the state of the way back to other threads, and tells the operator when it changes. */
public final class WayBackWatch {
  /** How long a sender waits through an outage, or for a receiver to restart. */
  public static final Duration PATIENCE = Duration.ofSeconds(150);

  /** How long input that has an end waits for a receiver that has never listened. */
  private static final Duration FIRST_REFUSAL = Duration.ofSeconds(10);

  private record State(WayBack wayBack, boolean hasAnswered, long since) {}

  private final List<OutboundPath> paths;
  private final Status status;
  private volatile State state = new State(WayBack.NONE, false, 0);
  private volatile long roundTrip;

  WayBackWatch(List<OutboundPath> paths, Status status) {
    this.paths = paths;
    this.status = status;
  }

  public WayBack wayBack() {
    return state.wayBack;
  }

  /** Whether the receiver has ever acknowledged. */
  public boolean hasAnswered() {
    return state.hasAnswered;
  }

  /** Whether the receiver has stopped answering, or its host refuses. */
  public boolean isAwaitingReceiver() {
    State now = state;
    return now.wayBack == WayBack.REFUSED || (now.hasAnswered && now.wayBack != WayBack.OPEN);
  }

  Duration roundTrip() {
    return Duration.ofNanos(roundTrip);
  }

  boolean hasRefusedForLong() {
    State now = state;
    Duration limit = now.hasAnswered ? PATIENCE : FIRST_REFUSAL;
    return now.wayBack == WayBack.REFUSED && System.nanoTime() - now.since > limit.toNanos();
  }

  String describeRefusal() {
    return "nobody listens at " + paths.get(0);
  }

  /** Call it on the event loop. Returns whether the state has changed. */
  boolean update(Peer peer) {
    if (!(peer instanceof AskingPeer asking)) {
      return false;
    }
    roundTrip = asking.roundTrip();
    for (int path = 0; paths.size() > 1 && path < paths.size(); path++) {
      paths.get(path).setAnswered(peer.wayBack() != WayBack.OPEN || asking.path(path).isUp());
    }
    State before = state;
    if (peer.wayBack() == before.wayBack) {
      return false;
    }
    state = new State(peer.wayBack(), asking.hasAnswered(), System.nanoTime());
    report(before);
    return true;
  }

  private void report(State before) {
    switch (state.wayBack) {
      case REFUSED -> status.warn(Problem.NETWORK, describeRefusal() + "; waiting for a receiver");
      case INTERRUPTED -> status.warn(Problem.NETWORK, "the receiver has stopped answering");
      case OPEN -> {
        if (before.wayBack != WayBack.ASKING) {
          status.info("the receiver answers" + (before.hasAnswered ? " again" : ""));
        }
      }
      case NONE -> {
        if (before.hasAnswered) {
          String why = hasAnswered() ? "the receiver does not answer" : "several receivers answer";
          status.warn(Problem.NETWORK, why + "; going on as on a one-way link");
        }
      }
      case ASKING -> {}
    }
  }
}

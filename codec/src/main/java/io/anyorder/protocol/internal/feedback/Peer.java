package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The paths to one receiver or group, which all flows to it share. This one hears nothing back, so
 * it sends at a fixed rate, on each path in turn.
 */
public class Peer {
  public static final int NO_PATH = -1;

  final List<Path> paths = new ArrayList<>(1);
  final Pacer pacer;
  private int turn;

  /** {@code rate} is in bits a second. */
  public Peer(long rate) {
    pacer = new Pacer(rate);
  }

  /** Adds a path, before any flow is opened. The first is not on standby. */
  public Peer addPath(Path path) {
    paths.add(path);
    return this;
  }

  public WayBack wayBack() {
    return WayBack.NONE;
  }

  /** The path for the next packet of a flow with that backlog, or {@link #NO_PATH}. */
  public int choose(long backlogBytes, long now) {
    return pacer.allows(now) ? turn : NO_PATH;
  }

  /** When {@link #choose} will have a path, unless an acknowledgement comes first. */
  public long resumeAt(long backlogBytes, long now) {
    return pacer.resumeAt(now);
  }

  /**
   * Sends a new packet by the path that was chosen.
   *
   * @param flow what {@link #open} returned for the packet's flow
   * @param hasBacklog whether more is waiting
   */
  public void send(
      int path,
      byte[] datagram,
      int length,
      @Nullable Unconfirmed flow,
      boolean hasBacklog,
      long now) {
    carry(path, datagram, length, now);
  }

  /** The bytes that a datagram takes on that path. */
  public final int wireSize(int path, int length) {
    return length + paths.get(path).overhead();
  }

  /** A flow begins. Returns what will keep its packets for resending, if any are to be kept. */
  public @Nullable Unconfirmed open(long flow, Unconfirmed.@Nullable Owner owner, long now) {
    return null;
  }

  /** A flow that was opened has finished, or has been abandoned. */
  public void close(long flow, long now) {}

  /** The loss that acknowledgements have lately shown, if any. */
  LossSample measuredLoss() {
    return LossSample.NONE;
  }

  /** Whether acknowledgements are coming, so that the measured loss is current. */
  boolean isMeasured() {
    return wayBack() == WayBack.OPEN;
  }

  /** In nanoseconds, or 0 if it is not known. */
  public long roundTrip() {
    return 0;
  }

  /** The queue beyond which live data is better dropped, since the paths are full. */
  public long usefulBacklog() {
    return Long.MAX_VALUE;
  }

  /** Whether a path takes its turn while nothing is acknowledged. */
  boolean takesTurns(int path) {
    return !paths.get(path).isStandby();
  }

  final int turn() {
    return turn;
  }

  final void carry(int path, byte[] datagram, int length, long now) {
    pacer.spend(wireSize(path, length), now);
    paths.get(path).route().send(datagram, length);
    nextTurn();
  }

  final void nextTurn() {
    int left = paths.size();
    do {
      turn = turn + 1 == paths.size() ? 0 : turn + 1;
    } while (!takesTurns(turn) && --left > 0);
  }
}

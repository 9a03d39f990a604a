package io.anyorder.tunnel.internal.multipath;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A connection's paths, and the choice among them. */
final class PathSet implements Iterable<TunnelPath> {
  /**
   * The paths that carry data now.
   *
   * @param packetLength the longest packet that every working path carries
   * @param isRateKnown whether they have all left their slow start
   */
  record InUse(
      long shortestRoundTrip, long longestRoundTrip, int packetLength, boolean isRateKnown) {}

  private final List<TunnelPath> paths = new ArrayList<>();

  @Override
  public Iterator<TunnelPath> iterator() {
    return paths.iterator();
  }

  Stream<TunnelPath> stream() {
    return paths.stream();
  }

  void add(TunnelPath path) {
    paths.add(path);
  }

  @Nullable TunnelPath find(int id) {
    for (TunnelPath path : paths) {
      if (path.id == id) {
        return path;
      }
    }
    return null;
  }

  /** The path on which a packet would arrive first, among those in use whose window has room. */
  @Nullable TunnelPath choose(long now) {
    int best = bestRank();
    TunnelPath chosen = null;
    for (TunnelPath path : paths) {
      if (rank(path) == best
          && path.hasRoom()
          && (chosen == null || path.expectedArrival(now) < chosen.expectedArrival(now))) {
        chosen = path;
      }
    }
    return chosen;
  }

  /** A path that allows more than {@code maxRate} never ends its slow start, and need not. */
  InUse inUse(TunnelPath chosen, long maxRate) {
    long shortest = Long.MAX_VALUE;
    long longest = 0;
    int packetLength = chosen.mtu.size();
    boolean isRateKnown = true;
    for (TunnelPath path : paths) {
      packetLength = path.isUp() ? Math.min(packetLength, path.mtu.size()) : packetLength;
      if (rank(path) == rank(chosen)) {
        shortest = Math.min(shortest, path.sent.roundTrip());
        longest = Math.max(longest, path.sent.roundTrip());
        isRateKnown &= !path.window.isInSlowStart() || path.rate() > maxRate;
      }
    }
    return new InUse(shortest, longest, packetLength, isRateKnown);
  }

  /** Paths that answer come first, and among those the ones that are not on standby. */
  private static int rank(TunnelPath path) {
    return (path.isAnswering() ? 0 : path.isUp() ? 2 : 4) + (path.isStandby ? 1 : 0);
  }

  private int bestRank() {
    int best = Integer.MAX_VALUE;
    for (TunnelPath path : paths) {
      best = Math.min(best, rank(path));
    }
    return best;
  }
}

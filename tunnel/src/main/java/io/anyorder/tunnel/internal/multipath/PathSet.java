package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.congestion.PathChooser;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A connection's paths, and what those that carry data have in common. */
final class PathSet implements Iterable<TunnelPath> {
  /** About the delay that a program's own protocol and the queue before the paths have anyway. */
  private static final long PATIENCE = TimeUnit.MILLISECONDS.toNanos(200);

  /**
   * The paths that carry data now.
   *
   * @param rate the bits a second of all of them
   * @param packetLength the longest packet that every working path carries
   * @param isRateKnown whether they have all found their rates
   */
  record InUse(
      long shortestRoundTrip,
      long longestRoundTrip,
      long rate,
      int packetLength,
      boolean isRateKnown) {}

  final PathChooser<TunnelPath> chooser = new PathChooser<>();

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
    chooser.add(path, path.sending);
  }

  @Nullable TunnelPath find(int id) {
    for (TunnelPath path : paths) {
      if (path.id == id) {
        return path;
      }
    }
    return null;
  }

  /** Paths that together allow more than {@code maxRate} never find their rates, and need not. */
  InUse plan(long maxRate, long now) {
    chooser.plan(PATIENCE, now);
    long shortest = Long.MAX_VALUE;
    long longest = 0;
    long rate = 0;
    int packetLength = Integer.MAX_VALUE;
    boolean isRateKnown = true;
    for (TunnelPath path : chooser.inUse()) {
      shortest = Math.min(shortest, path.sending.roundTrip());
      longest = Math.max(longest, path.sending.roundTrip());
      rate += path.sending.rate();
      packetLength = Math.min(packetLength, path.maxLength());
      isRateKnown &= path.sending.isRateKnown();
    }
    for (TunnelPath path : paths) {
      packetLength = path.sending.isUp() ? Math.min(packetLength, path.maxLength()) : packetLength;
    }
    return new InUse(
        shortest,
        longest,
        Math.min(maxRate, rate),
        packetLength,
        isRateKnown || rate > 0.9 * (double) maxRate);
  }
}

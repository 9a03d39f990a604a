package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.internal.runtime.Timers;
import java.util.Arrays;
import java.util.List;

/**
 * Chooses each packet's path, among those whose pacer has room, by start-time fair queueing. The
 * paths begin with equal shares, and shares move away from those that lose more.
 */
public final class PathScheduler {
  public static final int NO_PATH = -1;

  /** Enough traffic to notice within a second or two that a dead path works again. */
  private static final double MIN_SHARE = 0.02;

  /** A path that loses half its packets is down to the least share in about six updates. */
  private static final double STEP = 1.5;

  /** Brings paths that are alike back to equal shares, in a few seconds. */
  private static final double EQUALISING = 0.04;

  /** Loss above a path's usual loss means that it is full, and all further packets are lost. */
  private static final double EXCESS_LOSS_WEIGHT = 6;

  /** A smaller excess may be chance. */
  private static final double NOISE = 0.03;

  private final Path[] paths;
  private final double[] shares;
  private final double[] usualLoss;

  /** The virtual time from which each path is due for its next packet. */
  private final double[] dueAt;

  PathScheduler(List<Path> paths) {
    this.paths = paths.toArray(Path[]::new);
    shares = new double[paths.size()];
    usualLoss = new double[paths.size()];
    dueAt = new double[paths.size()];
    Arrays.fill(usualLoss, 1);
    shareEqually();
  }

  /** The path for the next packet, or {@link #NO_PATH} until {@link #resumeAt}. */
  public int choose(long now) {
    int best = NO_PATH;
    for (int path = 0; path < paths.length; path++) {
      if (paths[path].pacer.allows(now) && (best == NO_PATH || dueAt[path] < dueAt[best])) {
        best = path;
      }
    }
    return best;
  }

  public long resumeAt(long now) {
    long earliest = Timers.NEVER;
    for (Path path : paths) {
      earliest = Math.min(earliest, path.pacer.resumeAt(now));
    }
    return earliest;
  }

  /** Virtual time is kept at 0, and a path that was passed over saves up no turns. */
  void advance(int chosen) {
    if (paths.length > 1) {
      double start = dueAt[chosen];
      for (int path = 0; path < paths.length; path++) {
        dueAt[path] = Math.max(0, dueAt[path] - start);
      }
      dueAt[chosen] = 1 / shares[chosen];
    }
  }

  public void shareEqually() {
    Arrays.fill(shares, 1.0 / shares.length);
    updatePacers();
  }

  /** Takes a probe's result: a sample for each path, which may be empty. */
  public void updateShares(List<LossSample> samples) {
    for (int path = 0; path < paths.length; path++) {
      double cost = costOf(path, samples.get(path));
      shares[path] = Math.pow(shares[path], 1 - EQUALISING) * Math.exp(-STEP * cost);
    }
    normalise(MIN_SHARE);
    normalise(0);
    updatePacers();
  }

  void updatePacers() {
    for (int path = 0; path < paths.length; path++) {
      paths[path].paceAt(shares[path]);
    }
  }

  private double costOf(int path, LossSample sample) {
    LossEstimator estimate = paths[path].loss;
    if (sample.sent() > 0) {
      estimate.add(sample);
      double rise = estimate.total().loss() - usualLoss[path];
      boolean isUnloaded = shares[path] < 2 * MIN_SHARE;
      usualLoss[path] += rise * (usualLoss[path] == 1 ? 1 : rise < 0 || isUnloaded ? 0.3 : 0.02);
    }
    double loss = estimate.total().loss();
    return Math.min(1, loss + EXCESS_LOSS_WEIGHT * Math.max(0, loss - usualLoss[path] - NOISE));
  }

  private void normalise(double least) {
    double total = Arrays.stream(shares).sum();
    Arrays.setAll(shares, path -> Math.max(least, shares[path] / total));
  }
}

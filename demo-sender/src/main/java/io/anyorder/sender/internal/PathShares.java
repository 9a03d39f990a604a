package io.anyorder.sender.internal;

import java.util.Arrays;

/**
 * The share of the traffic that each path gets. Shares move away from the paths that lose more.
 * Loss above a path's usual means that it is full, which counts far more, since all beyond that is
 * lost.
 */
final class PathShares {
  /** Enough to notice within a second or two that a dead path works again. */
  private static final double LEAST_SHARE = 0.02;

  /** A path that loses half its packets is down to the least share in about six steps. */
  private static final double STEP = 1.5;

  /** Brings paths that are alike back to equal shares, in a few seconds. */
  private static final double PULL = 0.04;

  private static final double FULL_WEIGHT = 6;

  /** The packets that an estimate of loss rests on. */
  private static final double MEMORY = 150;

  /** About two standard errors of that estimate. */
  private static final double NOISE = 0.03;

  private final double[] shares;
  private final double[] loss;
  private final double[] usualLoss;
  private final double[] seen;
  private final double[] credit;

  PathShares(int paths) {
    shares = new double[paths];
    loss = new double[paths];
    usualLoss = new double[paths];
    seen = new double[paths];
    credit = new double[paths];
    Arrays.fill(usualLoss, 1);
    reset();
  }

  /** Equal shares, for when nothing is known. */
  void reset() {
    Arrays.fill(shares, 1.0 / shares.length);
  }

  /** The next path in a turn that spreads each path's packets evenly. */
  int next() {
    int best = 0;
    for (int path = 0; path < shares.length; path++) {
      credit[path] += shares[path];
      best = credit[path] > credit[best] ? path : best;
    }
    credit[best]--;
    return best;
  }

  /** Takes the packets that were asked after on each path, and how many of them were lost. */
  void update(int[] asked, int[] lost) {
    double[] cost = new double[shares.length];
    for (int path = 0; path < shares.length; path++) {
      if (asked[path] > 0) {
        // Old news fades with time too, or a path with few packets would be slow to come back.
        seen[path] = Math.min(MEMORY, 0.8 * seen[path] + asked[path]);
        loss[path] +=
            ((double) lost[path] - loss[path] * asked[path]) / Math.max(asked[path], seen[path]);
        boolean isUnloaded = shares[path] < 2 * LEAST_SHARE;
        double rise = loss[path] - usualLoss[path];
        usualLoss[path] += rise * (usualLoss[path] == 1 ? 1 : rise < 0 || isUnloaded ? 0.3 : 0.02);
      }
      cost[path] =
          Math.min(1, loss[path] + FULL_WEIGHT * Math.max(0, loss[path] - usualLoss[path] - NOISE));
    }
    double total = 0;
    for (int path = 0; path < shares.length; path++) {
      shares[path] = Math.pow(shares[path], 1 - PULL) * Math.exp(-STEP * cost[path]);
      total += shares[path];
    }
    double floored = 0;
    for (int path = 0; path < shares.length; path++) {
      shares[path] = Math.max(LEAST_SHARE, shares[path] / total);
      floored += shares[path];
    }
    for (int path = 0; path < shares.length; path++) {
      shares[path] /= floored;
    }
  }
}

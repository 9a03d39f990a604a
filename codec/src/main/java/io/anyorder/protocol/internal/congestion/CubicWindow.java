package io.anyorder.protocol.internal.congestion;

/** The window of a CUBIC flow (RFC 9438), in packets, for sharing a queue with such flows. */
final class CubicWindow {
  private static final double BETA = 0.7;
  private static final double C = 0.4;
  private static final double RENO_ALPHA = 3 * (1 - BETA) / (1 + BETA);
  private static final double MIN = 2;

  private double window;
  private double renoWindow;

  /** The window before the latest reduction, or 0 in slow start. */
  private double maxWindow;

  private long reducedAt = Long.MIN_VALUE;

  CubicWindow(double window) {
    this.window = Math.max(MIN, window);
  }

  double packets() {
    return window;
  }

  void acknowledged(long packets, long now) {
    if (maxWindow == 0) {
      window += (double) packets;
      return;
    }
    double seconds = (double) (now - reducedAt) / 1e9 - Math.cbrt(maxWindow * (1 - BETA) / C);
    renoWindow += RENO_ALPHA * (double) packets / window;
    double target = Math.max(renoWindow, maxWindow + C * seconds * seconds * seconds);
    window = Math.max(window, Math.min(target, window + 0.5 * (double) packets));
  }

  /** Losses among packets from before the latest reduction have been answered already. */
  void lost(long sentAt, long now) {
    if (sentAt > reducedAt) {
      // Slow start has doubled the window by the time that its first loss is known.
      maxWindow = maxWindow == 0 ? window / 2 : window;
      window = Math.max(MIN, BETA * maxWindow);
      renoWindow = window;
      reducedAt = now;
    }
  }
}

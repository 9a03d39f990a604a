package io.anyorder.cli.internal.command;

import java.util.Locale;

/**
 * A block shape, and how long such a block takes to send.
 *
 * @param seconds the time for all its packets, at full size
 */
record Plan(int data, int parity, double seconds) {
  double overhead() {
    return (double) parity / data;
  }

  /** Rounded up, so that the figure is still enough when it is passed as an option. */
  String latencyText() {
    return String.format(Locale.ROOT, "%.1fms", roundedUp(seconds * 1e3, 10));
  }

  String overheadText() {
    return String.format(Locale.ROOT, "%.2f%%", roundedUp(overhead() * 100, 100));
  }

  private static double roundedUp(double value, int steps) {
    return Math.ceil(value * steps * (1 - 1e-13)) / steps;
  }
}

package io.anyorder.testkit;

/** Scales seeded and exhaustive tests by {@code -Danyorder.effort=N}: 1 by default, 4 in CI. */
public final class Effort {
  private static final int FULL = 4;
  private static final int CHOSEN = Integer.parseInt(System.getProperty("anyorder.effort", "1"));

  private Effort() {}

  /** How many repetitions to run, given how many there are at full effort. At least one. */
  public static int scale(int full) {
    return Math.max(1, full * CHOSEN / FULL);
  }
}

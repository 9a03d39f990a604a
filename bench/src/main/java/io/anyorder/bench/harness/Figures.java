package io.anyorder.bench.harness;

import java.io.PrintStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** The table of a run, printed row by row. A figure that is NaN meets no bound. */
public final class Figures {
  private static final MathContext DIGITS = new MathContext(4);

  private final PrintStream out;
  private boolean allMet = true;

  public Figures(PrintStream out) {
    this.out = out;
    print("figure", "measured", "bound", "verdict");
  }

  /** A figure without a bound. */
  public void note(String name, double value, String unit) {
    print(name, format(value, unit), "", "");
  }

  public void atMost(String name, double value, double bound, String unit) {
    check(name, format(value, unit), "<= " + format(bound, unit), value <= bound);
  }

  public void below(String name, double value, double bound, String unit) {
    check(name, format(value, unit), "< " + format(bound, unit), value < bound);
  }

  public void atLeast(String name, double value, double bound, String unit) {
    check(name, format(value, unit), ">= " + format(bound, unit), value >= bound);
  }

  public void equal(String name, long value, long wanted) {
    check(name, format((double) value, ""), format((double) wanted, ""), value == wanted);
  }

  public void require(String name, boolean holds) {
    check(name, holds ? "yes" : "no", "yes", holds);
  }

  public boolean allMet() {
    return allMet;
  }

  private void check(String name, String value, String bound, boolean met) {
    allMet &= met;
    print(name, value, bound, met ? "ok" : "MISS");
  }

  private void print(String name, String value, String bound, String verdict) {
    out.println("  %-50s %14s %14s  %s".formatted(name, value, bound, verdict).stripTrailing());
  }

  private static String format(double value, String unit) {
    if (!Double.isFinite(value)) {
      return "unknown";
    }
    String number =
        Math.abs(value) >= 1000
            ? String.format(Locale.ROOT, "%,.0f", value)
            : new BigDecimal(value, DIGITS).stripTrailingZeros().toPlainString();
    return (number + " " + unit).strip();
  }
}

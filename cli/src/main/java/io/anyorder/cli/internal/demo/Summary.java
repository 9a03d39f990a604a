package io.anyorder.cli.internal.demo;

import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.transport.Impairments;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.function.ToLongFunction;

/** The text around the picture: the introduction, and the two results side by side. */
final class Summary {
  private static final int NAME_WIDTH = 30;

  private final Screen screen;

  Summary(Screen screen) {
    this.screen = screen;
  }

  void introduce(Original original, Impairments link, long seed) {
    String name = screen.paint(Colour.BOLD, screen.fit(original.name(), NAME_WIDTH));
    String size = Screen.format("%,d byte%s", original.size(), original.size() == 1 ? "" : "s");
    screen.line("Sending " + name + " (" + size + ") one way over UDP,");
    screen.line("on loopback, through a proxy that simulates a bad link (seed " + seed + "):");
    screen.line(
        Screen.format(
            "%s lost, %s with flipped bits, %s substituted, %s duplicated, and shuffled.",
            percent(link.loss()),
            percent(link.corrupt()),
            percent(link.substitute()),
            percent(link.duplicate())));
  }

  void compare(TransferResult plain, TransferResult coded, String sha256) {
    List<TransferResult> both = List.of(plain, coded);
    screen.heading("The whole file, over the same link");
    screen.line(
        " ".repeat(32) + screen.paint(Colour.BOLD, column("plain UDP*") + column("anyorder ")));
    row("datagrams sent", both, each -> each.link().received());
    row("  lost", both, each -> each.link().lost());
    row("  with flipped bits", both, each -> each.link().corrupted());
    row("  substituted", both, each -> each.link().substituted());
    row("  duplicated", both, each -> each.link().duplicated());
    row("  out of order", both, TransferResult::overtaken);
    row("datagrams sent back", both, TransferResult::replies);
    row("bytes of the file missing", both, each -> each.copy().missingBytes());
    row("bytes wrong and unnoticed", both, each -> each.copy().wrongBytes());
    screen.line(label("the file is") + verdict(plain, sha256) + verdict(coded, sha256));
    screen.line(
        screen.paint(
            Colour.FAINT,
            "  * with a sequence number and a checksum in each datagram, but no parity"));

    screen.heading("SHA-256");
    hash("original", screen.paint(Colour.BOLD, sha256));
    hash("plain UDP", screen.paint(colour(plain, sha256), plain.copy().sha256()));
    hash("anyorder", screen.paint(colour(coded, sha256), coded.copy().sha256()));
  }

  private void row(
      String name, List<TransferResult> outcomes, ToLongFunction<TransferResult> figure) {
    var line = new StringBuilder(label(name));
    for (TransferResult outcome : outcomes) {
      line.append(column(Screen.format("%,d ", figure.applyAsLong(outcome))));
    }
    screen.line(line.toString());
  }

  private String verdict(TransferResult outcome, String sha256) {
    String failure = outcome.copy().isLost() ? "LOST " : "DAMAGED ";
    String word = outcome.copy().matches(sha256) ? "EXACT " : failure;
    return screen.paint(colour(outcome, sha256), column(word));
  }

  private void hash(String whose, String value) {
    screen.line(Screen.format("  %-11s%s", whose, value));
  }

  private static Colour colour(TransferResult outcome, String sha256) {
    return outcome.copy().matches(sha256) ? Colour.GREEN : Colour.RED;
  }

  private static String label(String text) {
    return Screen.format("  %-30s", text);
  }

  private static String column(String text) {
    return Screen.format("%18s", text);
  }

  private static String percent(double fraction) {
    return Quantity.plain(BigDecimal.valueOf(fraction * 100).round(new MathContext(3))) + "%";
  }
}

package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.List;

/**
 * A receiver's answers to the page's three questions.
 *
 * @param hasMirrorGap whether a mirror's copy is not whole. A run that it has missed counts as one
 *     file
 */
record ReceiverVerdicts(Stats stats, boolean hasMirrorGap, Recent recent, Recent lately) {
  /** The advised loss is this many points above the measured one. */
  private static final int HEADROOM = 2;

  List<Verdict> all() {
    return List.of(link(), missing(), margin());
  }

  private Verdict link() {
    String silence =
        Figures.duration(Duration.ofSeconds(stats.get(Metric.SECONDS_SINCE_LAST_PACKET)));
    boolean hasHeard = stats.get(Metric.PACKETS_VALID) > 0;
    if (hasHeard && is(Metric.UP)) {
      return Level.GOOD.says(
          "The link is alive",
          stats.get(Metric.SECONDS_SINCE_LAST_PACKET) == 0
              ? "Valid packets are arriving."
              : "The latest valid packet came " + silence + " ago.");
    } else if (lately.count(Total.INVALID) > 0) {
      return Level.BAD.says(
          "Packets arrive, but none is valid", "Check that both ends have the same key.");
    } else if (hasHeard) {
      return Level.BAD.says(
          "The link is silent", "No packet for " + silence + ". The link or the sender is down.");
    }
    return (is(Metric.UP) ? Level.UNKNOWN : Level.BAD)
        .says(
            "No sender has been heard",
            "No valid packet has come since the start, " + silence + " ago.");
  }

  private Verdict missing() {
    long files = stats.get(Metric.FILES_MISSING);
    if (stats.channels().stream().anyMatch(output -> output.get(Metric.FAILED) > 0)) {
      return Level.BAD.says(
          "An output has stopped", "All that comes for it is lost" + where(Metric.FAILED));
    } else if (files > 0) {
      return Level.BAD.says(
          (hasMirrorGap ? "At least " : "")
              + Figures.count(files, "file")
              + (files == 1 ? " is" : " are")
              + " missing",
          "The steps below bring " + (files == 1 ? "it" : "them") + where(Metric.FILES_MISSING));
    } else if (is(Metric.INCOMPLETE) && recent.count(Total.LOST) > 0) {
      return Level.BAD.says(
          "Data was lost", "The losses below have the amounts" + where(Metric.INCOMPLETE));
    } else if (is(Metric.LACKING)) {
      return Level.WARNING.says(
          "Some data has not arrived",
          "It is lost unless parity or the sender still brings it" + where(Metric.LACKING));
    } else if (is(Metric.INCOMPLETE)) {
      return Level.WARNING.says(
          "Data was lost earlier",
          "No loss was reported in the last 15 minutes" + where(Metric.INCOMPLETE));
    } else if (is(Metric.IN_DOUBT) || stats.get(Metric.PACKETS_VALID) == 0) {
      return Level.UNKNOWN.says(
          "No loss is known",
          "What a silence has cost shows a few seconds after the sender is heard.");
    }
    return Level.GOOD.says(
        "Nothing is missing",
        Figures.bytes(stats.get(Metric.BYTES_DELIVERED)) + " delivered since the start.");
  }

  private Verdict margin() {
    Double loss = lately.gauge(Total.LOSS_PPM);
    Double tolerated = lately.gauge(Total.TOLERATED_LOSS_PPM);
    if (recent.count(Total.KERNEL_DROPS) > 0) {
      return Level.WARNING.says(
          "This host drops packets",
          "It did in the last 15 minutes. Raise net.core.rmem_max, or lower the sender's rate.");
    } else if (!is(Metric.UP)) {
      return Level.UNKNOWN.says("Not known", "No valid packets arrive.");
    } else if (loss != null && tolerated != null) {
      return marginOfBlocks(loss, tolerated);
    } else if (is(Metric.ANSWERED)) {
      return Level.GOOD.says("Lost packets are sent again", "The sender hears this receiver.");
    }
    return Level.UNKNOWN.says(
        "Not known",
        (recent.count(Total.EXPECTED) == 0
                ? ""
                : "In the last 15 minutes the link lost "
                    + recent.percent(Total.MISSING, Total.EXPECTED)
                    + " of the packets. ")
            + "The margin shows once enough blocks with data have come. Datagrams use none.");
  }

  private Verdict marginOfBlocks(double loss, double tolerated) {
    String figures =
        "The link loses %s of the packets, and the weakest blocks are safe up to %s."
            .formatted(Figures.percent(loss, 1), Figures.percent(tolerated, 1));
    if (is(Metric.PARITY_NEARLY_SPENT)) {
      return Level.WARNING.says(
          "Little parity to spare",
          figures
              + " Give the sender loss = \"%d%%\", or a lower rate if the link is overloaded."
                  .formatted(Math.min(99, Math.round(100 * loss) + HEADROOM)));
    }
    return loss <= tolerated
        ? Level.GOOD.says("Parity to spare", figures)
        : Level.UNKNOWN.says("Too close to tell yet", figures + " That may be chance.");
  }

  private boolean is(Metric gauge) {
    return stats.get(gauge) > 0;
  }

  /** Ends a sentence, and names the channels whose metric is set. */
  private String where(Metric metric) {
    return "." + Names.sentence("channel", stats.channels(), channel -> channel.get(metric) > 0);
  }
}

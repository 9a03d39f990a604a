package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/**
 * Says what a receiver measured of a link that lost data. One end cannot tell a link's own loss
 * from an overload, so each remedy names the case that it is for.
 */
public final class Advice {
  /** Shorter pauses are within the error of the hosts' timers. */
  private static final long MIN_OUTAGE_MILLIS = 20;

  /** {@link Metric#BUSY_MILLIS} leaves out pauses from this length on. */
  private static final long IDLE_MILLIS = 1000;

  /** The receiver reads its clock every 20 ms, so a shorter time gives no usable rate. */
  private static final long MIN_BUSY_MILLIS = 100;

  private static final int UDP_AND_IP_BYTES = 28;

  private Advice() {}

  /** No lines unless the link lost data that this host would have had room for. */
  public static List<String> afterLoss(Stats stats) {
    long expected = stats.get(Counter.PACKETS_EXPECTED);
    long missing = stats.get(Counter.PACKETS_MISSING);
    boolean hasLostSentData =
        stats.get(Counter.BLOCKS_LOST) > 0
            || (stats.get(Counter.MESSAGES_LOST) > 0 && stats.get(Metric.MESSAGE_BYTES_LOST) > 0);
    boolean isOwnTrouble =
        stats.get(Metric.KERNEL_DROPS)
                + stats.get(Counter.MEMORY_SHORTAGES)
                + stats.get(Metric.MESSAGES_DROPPED)
            > 0;
    if (stats.get(Metric.INCOMPLETE) + stats.get(Metric.FAILED) == 0
        || !hasLostSentData
        || missing == 0
        || isOwnTrouble) {
      return List.of();
    }
    long outage = stats.get(Counter.LONGEST_OUTAGE_MILLIS);
    long busy = stats.get(Metric.BUSY_MILLIS);
    long millis = Math.max(1, busy + (outage >= IDLE_MILLIS ? outage : 0));
    long arrivedBytes =
        stats.get(Counter.BYTES_RECEIVED) + UDP_AND_IP_BYTES * stats.get(Counter.PACKETS_RECEIVED);
    double arrivedRate = 8e3 * (double) arrivedBytes / (double) millis;
    double sentRate = arrivedRate * (double) expected / (double) Math.max(1, expected - missing);
    String figures =
        Figures.percent((double) missing, (double) expected)
            + " of the packets did not arrive"
            + (outage < MIN_OUTAGE_MILLIS
                ? ""
                : ", and the longest outage was %,d ms".formatted(outage))
            + (busy < MIN_BUSY_MILLIS
                ? ""
                : ". About %s were sent, and %s arrived"
                    .formatted(Figures.rate(sentRate), Figures.rate(arrivedRate)));

    // What is missing beyond the packets that were sent in the outage's time.
    double inOutage =
        Math.min((double) missing, (double) expected * (double) outage / (double) millis);
    double otherLoss = ((double) missing - inOutage) / Math.max(1, (double) expected - inOutage);
    double parity =
        (double) stats.get(Counter.PARITY_EXPECTED) / Math.max(1, (double) expected - inOutage);
    // The count within the outage assumes a steady rate, so both remedies are given in doubt.
    boolean isOutageAlone =
        outage >= MIN_OUTAGE_MILLIS && (otherLoss <= parity || inOutage >= 0.9 * (double) missing);
    List<String> lines = new ArrayList<>(List.of(figures));
    if (isOutageAlone || (outage >= MIN_OUTAGE_MILLIS && 2 * inOutage >= (double) missing)) {
      lines.add(onOutage(outage));
    }
    if (!isOutageAlone) {
      lines.add(onLoss(otherLoss));
    }
    return lines;
  }

  private static String onOutage(long millis) {
    long tenths = millis / 100 + 1;
    return 100 * tenths > ControlFormat.MAX_OUTAGE.toMillis()
        ? "that is too long for --outage; files can be sent with --passes 2, or again with resend"
        : "to survive such an outage, the sender needs at least --outage %ss"
            .formatted(Quantity.plain(BigDecimal.valueOf(tenths, 1)));
  }

  private static String onLoss(double loss) {
    return "if the link carries no more than arrived, lower the sender's --rate to that; if it"
        + " loses this share at any rate, the sender needs at least --loss "
        + Math.min(99, (long) Math.ceil(100 * loss))
        + "%. See \"After a loss\" in loss.md for other causes";
  }
}

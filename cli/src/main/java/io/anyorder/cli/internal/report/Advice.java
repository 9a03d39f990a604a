package io.anyorder.cli.internal.report;

import io.anyorder.cli.internal.values.Quantity;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.LossCauses;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Names the cause of a receiver's losses, and an option that would help and is not in use. */
public final class Advice {
  /** Block parity handles shorter outages, so they get no advice. */
  private static final long MIN_OUTAGE_MILLIS = 20;

  /** Among so many blocks, loss by chance would leave some to be repaired. */
  private static final int MANY_BLOCKS = 10;

  private static final int MANY_GAPS = 5;

  private static final double HEAVY_LOSS = 0.3;

  private static final String OR_MTU =
      ". If the link was up, the likely cause is its MTU, since only short packets arrived; send with a lower --mtu";

  private Advice() {}

  /** {@code kernelDrops} counts what the host dropped before the receiver could read it. */
  public static Optional<String> afterLoss(
      Counters counters, ReceiveStatus status, LossCauses causes, long kernelDrops) {
    long outageMillis = counters.get(Counter.LONGEST_OUTAGE_MILLIS);
    boolean hasLostSentData =
        counters.get(Counter.BLOCKS_LOST) > 0
            || (counters.get(Counter.MESSAGES_LOST) > 0 && causes.hasLostBytes());
    if (!hasLostSentData || counters.get(Counter.PACKETS_MISSING) == 0) {
      return Optional.empty();
    } else if (kernelDrops > 0
        || counters.get(Counter.MEMORY_SHORTAGES) > 0
        || status.get(OutputCounter.MESSAGES_DROPPED) > 0) {
      // This machine's own trouble has been named already.
      return Optional.empty();
    }
    List<String> advice = new ArrayList<>();
    // The loss was even if it came in short runs, or if the blocks that came through had little to
    // spare.
    boolean hasShortRuns = counters.get(Counter.PACKETS_MISSING) < 3 * causes.lossRuns();
    boolean isEven =
        hasShortRuns
            || 2 * counters.get(Counter.PARITY_SPARE) < counters.get(Counter.PARITY_EXPECTED)
            || counters.get(Counter.BLOCKS_VERIFIED) == 0;
    // Beside heavy loss in short runs, a pause of either host is not the cause.
    boolean isHeavy =
        hasShortRuns
            && counters.get(Counter.PACKETS_MISSING)
                > HEAVY_LOSS * (double) counters.get(Counter.PACKETS_EXPECTED);
    boolean hadOutage = !isHeavy && outageMillis >= (isEven ? 10 : 1) * MIN_OUTAGE_MILLIS;
    boolean missedLonger = causes.missedLongerPackets(counters.get(Counter.PACKETS_MISSING));
    // Packets that are too long leave pauses too, but many more gaps than an outage.
    if (hadOutage && !(missedLonger && causes.gaps() >= MANY_GAPS)) {
      advice.add(onOutage(outageMillis, causes.plannedOutage()) + (missedLonger ? OR_MTU : ""));
    } else if (!isEven && !causes.hasLaterLoss() && counters.get(Counter.MESSAGES_LOST) > 0) {
      advice.add(
          "only the start of the data is missing; start the receiver, and bring the link up, before the sender"
              + (missedLonger ? OR_MTU : ""));
    } else if (missedLonger || neverRepaired(counters)) {
      advice.add(
          "short packets arrived and long ones did not, so the likely cause is a hop with a smaller MTU; send with a lower --mtu");
    } else {
      advice.add(onLoss(counters, isEven));
    }
    if (status.get(OutputCounter.FILES_STILL_LOST) > 0
        && status.get(OutputCounter.SENDERS_RETRY) == 0) {
      advice.add(
          "Files can also be sent with --passes 2, or with --confirm if there is a return path");
    }
    return Optional.of(String.join(". ", advice));
  }

  /** Parity is as long as its block's longest packet, so it repairs no packet that was too long. */
  private static boolean neverRepaired(Counters counters) {
    return counters.get(Counter.PACKETS_REPAIRED) == 0
        && counters.get(Counter.PARITY_EXPECTED) > 0
        && counters.get(Counter.BLOCKS_VERIFIED) >= MANY_BLOCKS
        && counters.get(Counter.BLOCKS_LOST) >= MANY_BLOCKS;
  }

  private static String onOutage(long millis, Duration planned) {
    long suggestedMillis = (millis * 12 / 10 / 100 + 1) * 100;
    String seconds = Quantity.plain(BigDecimal.valueOf(suggestedMillis, 3));
    String remedy =
        suggestedMillis > ControlFormat.MAX_OUTAGE.toMillis()
            ? "that is too long for --outage"
            : planned.isZero()
                ? "send --outage " + seconds + "s would have been enough"
                : planned.toMillis() < millis
                    ? "raise the sender's outage from "
                        + Figures.duration(planned)
                        + " to "
                        + seconds
                        + " s"
                    : "the sender's outage parity repairs one of "
                        + Figures.duration(planned)
                        + ", but not several close together";
    return "the longest outage was %,d ms; %s".formatted(millis, remedy);
  }

  private static String onLoss(Counters counters, boolean isEven) {
    long sent = counters.get(Counter.PACKETS_EXPECTED);
    long missing = counters.get(Counter.PACKETS_MISSING);
    String share =
        Figures.percent((double) missing, (double) sent) + " of the packets did not arrive";
    if (!isEven) {
      return share + ", in runs. The sender's --loss plans for single losses, so raise its --burst";
    }
    long percent = Math.min(90, 5 * (long) Math.ceil((100.0 * missing / sent + 2) / 5));
    return share + ", which was too many for the parity; send with --loss " + percent + "% or more";
  }
}

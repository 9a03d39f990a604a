package io.anyorder.tunnel.internal.multipath;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.gf256.Combiner;
import io.anyorder.protocol.internal.feedback.AdaptiveParity;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.window.RepairCounts;
import io.anyorder.protocol.internal.window.WindowFormat;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Makes repairs in advance, as many as repair 99% of the paths' losses within the latency. */
final class RepairEncoder {
  /** Planning takes milliseconds, so losses are rounded to powers of this. */
  private static final double LOSS_STEP = 1.25;

  private static final double MIN_LOSS = 0.004;

  /** A repair combines the sources of this many latencies. */
  private static final int LATENCIES_COVERED = 4;

  private final Connection.Settings settings;
  private final Combiner combiner = new Combiner();
  private final Map<Long, RepairCounts> countsByLoss = new HashMap<>();
  private double loss;

  /** A moving average of the sources that are sent in one latency. */
  private double recent;

  private double credit;
  private long sourceAt;

  /** When the newest source gets the repairs that no later traffic has brought. */
  private long tailAt = Timers.NEVER;

  private int tag;

  RepairEncoder(Connection.Settings settings) {
    this.settings = settings;
    loss = settings.link().loss();
  }

  /** The loss of the paths, each by its share of the traffic. */
  double loss() {
    return loss;
  }

  void sourceSent(double pathLoss, long now) {
    recent =
        1
            + (recent == 0
                ? 0
                : recent * Math.exp((double) (sourceAt - now) / (double) settings.latency()));
    loss += (pathLoss - loss) / (4 * recent);
    sourceAt = now;
    int sources = (int) Math.min(recent, Frames.MAX_REPAIR_WINDOW / 2.0);
    double ratio = Math.min(settings.maxOverhead(), (double) repairsFor(sources) / sources);
    // Repairs that found no room are not saved up.
    credit = Math.min(credit + ratio, 2 + ratio);
    tailAt =
        ratio > 0 && settings.maxOverhead() >= 1 ? now + settings.latency() * 3 / 2 : Timers.NEVER;
    tag = 0;
  }

  long deadline() {
    return credit >= 1 ? Long.MIN_VALUE : tailAt;
  }

  /** Writes a repair that is due, and returns false if none is needed after all or none fits. */
  boolean write(SourceWindow window, ByteBuffer out, long now) {
    credit = Math.max(0, credit - 1);
    tailAt = Timers.NEVER;
    List<SourceSymbol> sources = window.sentSince(now - LATENCIES_COVERED * settings.latency());
    int length = sources.stream().mapToInt(source -> source.length).max().orElse(0);
    if (sources.isEmpty() || Frames.REPAIR_HEADER + length > out.remaining()) {
      return false;
    }
    long last = sources.get(0).number;
    tag++;
    combiner.begin(length);
    sources.forEach(
        source ->
            combiner.add(
                WindowFormat.factor(last, tag, (int) (last - source.number)), source.symbol));
    byte[] sum = new byte[BlockCode.padded(length)];
    combiner.finish(sum);
    out.put((byte) Frames.REPAIR)
        .putInt((int) last)
        .putChar((char) sources.size())
        .putChar((char) tag)
        .put(sum, 0, length);
    return true;
  }

  private int repairsFor(int sources) {
    if (loss < MIN_LOSS) {
      return 0;
    }
    return countsByLoss
        .computeIfAbsent(Math.round(Math.log(loss) / Math.log(LOSS_STEP)), this::plan)
        .repairsFor(sources);
  }

  private RepairCounts plan(long step) {
    double planned = Math.min(AdaptiveParity.MAX_LOSS, Math.pow(LOSS_STEP, (double) step));
    double burst =
        settings.link().burst() == 1
            ? 1
            : Math.max(settings.link().burst(), planned / (1 - planned));
    return new RepairCounts(
        new LinkLoss(planned, burst), RepairCounts.LATE_RISK, Frames.MAX_REPAIR_WINDOW);
  }
}

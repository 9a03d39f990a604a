package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.CongestionControl;
import io.anyorder.protocol.internal.link.LossEstimator;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.Counters;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Compares one flow's reports with the blocks that it sent, and passes the measurements to its
 * peer. With several receivers it follows the one that loses most.
 */
public final class ReportLog {
  private static final int MAX_RECEIVERS = 64;

  /** A report on an older block is ignored. */
  private static final long MAX_AGE = 4 * Peer.REPORT_TIMEOUT;

  /** Enough for that long at 500 blocks a second. */
  private static final int LOGGED_BLOCKS = 4096;

  /** Two blocks may await their parity while a third is open. */
  private static final int UNSENT_BLOCKS = 4;

  /**
   * A block that has left, with the flow's packets and the peer's packets and bytes up to its end.
   */
  private record SentBlock(
      int number,
      int phase,
      long packets,
      long peerPackets,
      long bytes,
      long meanTime,
      long endedAt) {}

  /** A report, and the last block that it counts. */
  private record Mark(Report report, SentBlock block) {}

  private static final class ReceiverState {
    final LossEstimator loss = new LossEstimator();
    private @Nullable Mark latest;
    private long heardAt;
  }

  private final Peer peer;
  private final Protection protection;
  private final Counters counters;
  private final int[] phases = new int[UNSENT_BLOCKS];
  private final @Nullable SentBlock[] log = new SentBlock[LOGGED_BLOCKS];
  private final Map<Long, ReceiverState> receivers = new HashMap<>();
  private @Nullable SentBlock start;
  private long packets;

  public ReportLog(Peer peer, Protection protection, Counters counters) {
    this.peer = peer;
    this.protection = protection;
    this.counters = counters;
  }

  void blockOpened(int number, int phase, long now) {
    if (start == null) {
      start = new SentBlock(number - 1, 0, 0, peer.packetsSent(), peer.bytesSent(), now, now);
    }
    phases[number & (UNSENT_BLOCKS - 1)] = phase;
  }

  void blockSent(int number, int blockPackets, long meanSendTime, long now) {
    packets += blockPackets;
    int phase = phases[number & (UNSENT_BLOCKS - 1)];
    log[number & (LOGGED_BLOCKS - 1)] =
        new SentBlock(
            number, phase, packets, peer.packetsSent(), peer.bytesSent(), meanSendTime, now);
  }

  /** Returns whether the datagram was a valid report. The array is not kept. */
  public boolean handleReport(byte[] datagram, int length, long now) {
    Report report = Report.read(datagram, length, protection);
    if (report != null && accept(report, now)) {
      counters.increment(Counter.REPORTS_RECEIVED);
    }
    return report != null;
  }

  /** Returns false for a report that is old, repeated or impossible. */
  private boolean accept(Report report, long now) {
    receivers.values().removeIf(each -> now - each.heardAt > Peer.REPORT_TIMEOUT);
    SentBlock block = logged(report.through());
    ReceiverState receiver = receivers.getOrDefault(report.receiver(), new ReceiverState());
    Mark previous = receiver.latest;
    boolean isNew =
        previous == null
            ? receivers.size() < MAX_RECEIVERS
            : report.through() - previous.report.through() > 0;
    if (block == null || !isNew || now - block.endedAt > MAX_AGE) {
      return false;
    }
    Mark latest = new Mark(report, block);
    receivers.put(report.receiver(), receiver);
    receiver.latest = latest;
    receiver.heardAt = now;
    peer.reportArrived(now);
    if (previous != null) {
      measure(receiver, previous, latest, now);
    } else if (start != null && report.from() == start.number + 1) {
      long arrival = report.arrival() - (block.meanTime - start.meanTime);
      measure(receiver, new Mark(new Report(0, 0, 0, 0, 0, 0, 0, arrival), start), latest, now);
    }
    return true;
  }

  private void measure(ReceiverState receiver, Mark from, Mark to, long now) {
    long sent = to.block.packets - from.block.packets;
    long lost = Math.max(0, Math.min(sent, sent - (to.report.packets() - from.report.packets())));
    long runs = Math.max(0, Math.min(lost, to.report.runs() - from.report.runs()));
    SentBlock first = logged(from.block.number + 1);
    long sendNanos = Math.max(1, to.block.endedAt - from.block.endedAt);
    long meanTimeNanos = Math.max(1, to.block.meanTime - from.block.meanTime);
    long delay = to.report.arrival() - to.block.meanTime;
    double sendRate = (to.block.bytes - from.block.bytes) * 8e9 / sendNanos;
    var measurement =
        new CongestionControl.Measurement(
            new LossSample(sent, lost, runs),
            first == null ? -1 : first.phase,
            sendRate,
            sendRate
                * (double) sent
                / (double) Math.max(1, to.block.peerPackets - from.block.peerPackets),
            (double) (to.report.arrival() - from.report.arrival()) / meanTimeNanos,
            delay);
    if (!peer.isCongestionLoss(measurement)) {
      receiver.loss.add(measurement.loss());
      double loss = receiver.loss.total().loss();
      if (receivers.values().stream().allMatch(other -> other.loss.total().loss() <= loss)) {
        peer.handleMeasurement(measurement, now);
      }
    }
  }

  private @Nullable SentBlock logged(int number) {
    SentBlock block = log[number & (LOGGED_BLOCKS - 1)];
    return block != null && block.number == number ? block : null;
  }
}

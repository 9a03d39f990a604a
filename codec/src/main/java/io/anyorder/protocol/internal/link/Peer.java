package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The paths to one receiver or group, which all flows to it share. A report does not say which path
 * a packet took. So the paths have one congestion control between them, and reports feed a path's
 * own loss estimate only if it is the only path. Otherwise probes do.
 */
public final class Peer {
  /** After this long without a report, the configured loss applies again. */
  public static final long REPORT_TIMEOUT = TimeUnit.SECONDS.toNanos(2);

  private final CongestionControl congestion;
  private final List<Path> paths = new ArrayList<>(1);
  private PathScheduler scheduler = new PathScheduler(paths);
  private LossEstimator reportedLoss = new LossEstimator();
  private long reportAt = Timers.NEVER;
  private long bytesSent;
  private long packetsSent;

  public Peer(CongestionControl congestion) {
    this.congestion = congestion;
  }

  /**
   * Adds a path, before any flow is opened.
   *
   * @param overhead the bytes of the IP and UDP headers
   * @param maxRate bits a second
   */
  public Peer addPath(Route route, int overhead, long maxRate) {
    paths.add(new Path(route, overhead, maxRate, congestion));
    scheduler = new PathScheduler(paths);
    reportedLoss = paths.size() == 1 ? paths.get(0).loss : new LossEstimator();
    return this;
  }

  public int pathCount() {
    return paths.size();
  }

  public PathScheduler scheduler() {
    return scheduler;
  }

  /** The bytes on the wire so far, of all flows and on all paths. */
  public long bytesSent() {
    return bytesSent;
  }

  public long packetsSent() {
    return packetsSent;
  }

  /** Sends by the path that the scheduler chose, and returns the bytes on the wire. */
  public int send(int path, byte[] datagram, int length, long now) {
    scheduler.advance(path);
    int bytes = paths.get(path).send(datagram, length, now);
    bytesSent += bytes;
    packetsSent++;
    return bytes;
  }

  /** A new rate takes effect only here, so that each block is sent at one rate. */
  public CongestionControl.Phase openBlock(long now) {
    reportAt = Math.min(reportAt, now);
    if (now - reportAt > REPORT_TIMEOUT) {
      reportedLoss.clear();
      congestion.handleReportTimeout();
    }
    scheduler.updatePacers();
    return congestion.phase();
  }

  /** The loss of all paths together, from recent reports. */
  public LossSample loss(long now) {
    return now - reportAt > REPORT_TIMEOUT ? LossSample.NONE : reportedLoss.total();
  }

  /** The queue limit for live traffic: 100 ms of data on a congested path, and otherwise none. */
  public long usefulBacklog() {
    return congestion.isFull()
        ? (long) (congestion.phase().rate() / Byte.SIZE / 10)
        : Long.MAX_VALUE;
  }

  public void reportArrived(long now) {
    reportAt = now;
  }

  /** See {@link CongestionControl#causedLoss}. */
  public boolean isCongestionLoss(CongestionControl.Measurement measurement) {
    return congestion.causedLoss(measurement);
  }

  /** Takes a measurement that is not {@linkplain #isCongestionLoss of congestion}. */
  public void handleMeasurement(CongestionControl.Measurement measurement, long now) {
    reportedLoss.add(measurement.loss());
    if (congestion.handleMeasurement(measurement, reportedLoss.total(), now)) {
      reportedLoss.clear();
    }
  }
}

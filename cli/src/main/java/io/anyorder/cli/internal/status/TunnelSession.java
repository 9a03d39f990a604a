package io.anyorder.cli.internal.status;

import io.anyorder.protocol.Counter;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.util.ArrayList;
import java.util.List;

/** The paths between one client and its server, as one end sees them. */
record TunnelSession(Stats stats) {
  /** From this loss on, a datagram may need so many tries that it comes too late. */
  static final double HEAVY_LOSS = 0.2;

  long pathsUp() {
    return stats.paths().stream().filter(TunnelSession::isUp).count();
  }

  long pathsDown() {
    return stats.paths().size() - pathsUp();
  }

  /** That of the best path, in its worse direction. It is negative until it has been measured. */
  double loss() {
    return stats.paths().stream()
        .mapToDouble(path -> Math.max(outboundLoss(path), inboundLoss(path)))
        .filter(loss -> loss >= 0)
        .min()
        .orElse(-1);
  }

  List<Row> rows() {
    List<Row> rows = new ArrayList<>();
    for (Stats path : stats.paths()) {
      rows.add(
          new Row("paths")
              .with("key", stats.name())
              .with("path", rows.size() + 1)
              .withName("address", path.name())
              .with("state", isUp(path) ? "up" : "down")
              .withIf(
                  isUp(path) && path.get(Metric.RATE_MEASURED) > 0, "rate", path.get(Metric.RATE))
              .withIf(
                  outboundLoss(path) >= 0, "round_trip", path.get(Metric.ROUND_TRIP_MICROS) / 1000)
              .withIf(outboundLoss(path) >= 0, "loss_out", outboundLoss(path))
              .withIf(inboundLoss(path) >= 0, "loss_in", inboundLoss(path))
              .with("sent", path.get(Counter.BYTES_SENT))
              .with("received", path.get(Counter.BYTES_RECEIVED)));
    }
    return rows;
  }

  private static boolean isUp(Stats path) {
    return path.get(Metric.UP) > 0;
  }

  private static double outboundLoss(Stats path) {
    return path.get(Metric.LOSS_MEASURED) > 0 ? share(path, Metric.LOSS_PPM) : -1;
  }

  private static double inboundLoss(Stats path) {
    return share(path, Metric.INBOUND_LOSS_PPM);
  }

  private static double share(Stats path, Metric loss) {
    return isUp(path) ? (double) path.get(loss) / 1e6 : -1;
  }
}

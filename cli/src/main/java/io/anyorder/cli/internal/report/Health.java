package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.List;

/** The answer of /health/link. */
public record Health(boolean isUp, String text) {
  public static Health ofReceiver(Stats stats) {
    var silence = Duration.ofSeconds(stats.get(Metric.SECONDS_SINCE_LAST_PACKET));
    return stats.get(Metric.UP) > 0
        ? new Health(true, "ok\n")
        : new Health(false, "no packet for " + Figures.duration(silence) + "\n");
  }

  /** Healthy while any path works. The text has a line for each. */
  public static Health ofTunnel(Stats stats) {
    boolean isUp = stats.get(Metric.UP) > 0;
    var text = new StringBuilder(isUp ? "ok\n" : "no path works\n");
    for (Stats session : stats.keys().isEmpty() ? List.of(stats) : stats.keys()) {
      for (int i = 0; i < session.paths().size(); i++) {
        boolean works = session.paths().get(i).get(Metric.UP) > 0;
        text.append("path ").append(i + 1).append(works ? " is up\n" : " is down\n");
      }
    }
    return new Health(isUp, text.toString());
  }
}

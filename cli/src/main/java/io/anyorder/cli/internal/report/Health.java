package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.LinkMonitor;

/** The answer of /health/link. */
public record Health(boolean isUp, String text) {
  public static Health of(LinkMonitor link) {
    long now = System.nanoTime();
    return link.isUp(now)
        ? new Health(true, "ok\n")
        : new Health(false, "no packet for " + Figures.duration(link.silence(now)) + "\n");
  }
}

package io.anyorder.cli.internal.report;

import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.tunnel.internal.TunnelEnd;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.anyorder.tunnel.internal.session.TunnelContext;
import io.anyorder.tunnel.internal.session.TunnelCounter;
import io.anyorder.tunnel.internal.session.TunnelKey;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The counters, the health and the summary of one end of a tunnel. */
public final class TunnelReport {
  private static final List<Counter> BY_KEY =
      List.of(
          Counter.BYTES_SENT,
          Counter.BYTES_RECEIVED,
          Counter.MESSAGES_SENT,
          Counter.MESSAGES_DELIVERED,
          Counter.MESSAGES_LOST);

  private TunnelReport() {}

  /** A server reports each key, and the paths of that key's newest session. */
  public static Map<String, Long> counters(TunnelEnd end, boolean isServer) {
    TunnelContext context = end.context();
    Map<String, Long> report = new LinkedHashMap<>();
    for (Counter counter : Counter.values()) {
      report.put(Meters.keyOf(counter), context.counters.get(counter));
    }
    for (TunnelCounter counter : TunnelCounter.values()) {
      report.put(counter.name().toLowerCase(Locale.ROOT), context.get(counter));
    }
    for (TunnelKey key : context.keys) {
      String prefix = isServer ? "key." + key.name + "." : "";
      for (Counter counter : isServer ? BY_KEY : List.<Counter>of()) {
        report.put(prefix + Meters.keyOf(counter), key.counters.get(counter));
      }
      for (PathStatus path : end.status().paths().getOrDefault(key.name, List.of())) {
        String name = prefix + "path_" + (path.id() + 1) + "_";
        report.put(name + "up", path.isUp() ? 1L : 0L);
        report.put(name + "rate", path.rate());
        report.put(name + "round_trip_micros", path.roundTrip() / 1000);
        report.put(name + "loss_ppm", Math.round(path.loss() * 1e6));
        report.put(name + "payload_limit", (long) path.mtu());
      }
    }
    return report;
  }

  /** Healthy while any path works. The text has a line for each. */
  public static Health health(TunnelEnd.Status status) {
    var text = new StringBuilder(status.isConnected() ? "ok\n" : "no path works\n");
    status
        .paths()
        .forEach(
            (key, paths) ->
                paths.forEach(
                    path ->
                        text.append(
                            "path "
                                + (path.id() + 1)
                                + (path.isUp() ? " is up\n" : " is down\n"))));
    return new Health(status.isConnected(), text.toString());
  }

  public static String summary(TunnelContext context) {
    Counters counters = context.counters;
    return "sent %s in %s on the wire, and dropped %,d; delivered %,d, with %s repaired and %,d lost for good"
        .formatted(
            Figures.count(counters.get(Counter.MESSAGES_SENT), "datagram"),
            Figures.bytes(counters.get(Counter.BYTES_SENT)),
            context.get(TunnelCounter.DATAGRAMS_DROPPED),
            counters.get(Counter.MESSAGES_DELIVERED),
            Figures.count(counters.get(Counter.PACKETS_REPAIRED), "packet"),
            counters.get(Counter.MESSAGES_LOST));
  }
}

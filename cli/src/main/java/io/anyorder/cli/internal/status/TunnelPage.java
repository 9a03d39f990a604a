package io.anyorder.cli.internal.status;

import io.anyorder.cli.internal.status.Reading.Total;
import io.anyorder.cli.internal.status.Verdict.Level;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.Counter;
import io.anyorder.service.Tunnel;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** What one end of a tunnel shows. A client's page is about paths, and a server's about keys. */
public record TunnelPage(Tunnel tunnel, boolean isServer) implements StatusSource {
  @Override
  public String command() {
    return "tunnel";
  }

  @Override
  public Reading read() {
    Stats stats = tunnel.stats();
    Map<String, Long> bytes = new LinkedHashMap<>();
    for (Stats part : isServer ? stats.keys() : stats.paths()) {
      String name = isServer ? part.name() : "path " + (bytes.size() / 2 + 1);
      bytes.put(name + ", sent", part.get(Counter.BYTES_SENT));
      bytes.put(name + ", received", part.get(Counter.BYTES_RECEIVED));
    }
    double loss = worstLoss(sessions(stats));
    return new Reading(
        bytes,
        Map.of(
            Total.SENT, stats.get(Counter.PACKETS_SENT),
            Total.PARITY, stats.get(Counter.PARITY_PACKETS_SENT),
            Total.LOST, stats.get(Counter.MESSAGES_LOST),
            Total.EXPIRED, stats.get(Metric.DATAGRAMS_EXPIRED),
            Total.LOSS_PPM, loss < 0 ? Reading.UNKNOWN : Math.round(loss * 1e6)),
        stats.get(Metric.UP) > 0 ? Duration.ZERO : Duration.ofSeconds(1));
  }

  @Override
  public List<Share> shares(Recent lately) {
    return List.of(
        new Share("repairs sent in advance", lately.share(Total.PARITY, Total.SENT)),
        new Share(
            isServer ? "loss of the worst client" : "loss of the best path",
            lately.gauge(Total.LOSS_PPM)));
  }

  @Override
  public List<Verdict> verdicts(Recent recent, Recent lately) {
    Stats stats = tunnel.stats();
    return List.of(
        isServer ? clients(stats) : paths(new TunnelSession(stats)),
        missing(recent),
        margin(stats));
  }

  @Override
  public List<Row> rows() {
    Stats stats = tunnel.stats();
    List<Row> rows = new ArrayList<>();
    stats.keys().forEach(key -> rows.add(toRow(key)));
    sessions(stats).forEach(session -> rows.addAll(session.rows()));
    return rows;
  }

  private List<TunnelSession> sessions(Stats stats) {
    return isServer
        ? stats.keys().stream().flatMap(key -> sessionsOf(key).stream()).toList()
        : List.of(new TunnelSession(stats));
  }

  private static List<TunnelSession> sessionsOf(Stats key) {
    return key.sessions().stream().map(TunnelSession::new).toList();
  }

  private static double worstLoss(List<TunnelSession> sessions) {
    return sessions.stream().mapToDouble(TunnelSession::loss).max().orElse(-1);
  }

  private static Row toRow(Stats key) {
    List<TunnelSession> sessions = sessionsOf(key);
    long connected = sessions.stream().filter(session -> session.pathsUp() > 0).count();
    return new Row("clients")
        .with("key", key.name())
        .with("state", connected > 0 ? "connected" : "not connected")
        .withIf(connected > 1, "clients", connected)
        .with("sent", key.get(Counter.BYTES_SENT))
        .with("received", key.get(Counter.BYTES_RECEIVED))
        .with("trouble", troubleOf(key, sessions));
  }

  private static String troubleOf(Stats key, List<TunnelSession> sessions) {
    long down = sessions.stream().mapToLong(TunnelSession::pathsDown).sum();
    long lost = key.get(Counter.MESSAGES_LOST);
    if (sessions.stream().anyMatch(session -> session.pathsUp() == 0)) {
      return "a client does not answer";
    } else if (worstLoss(sessions) >= TunnelSession.HEAVY_LOSS) {
      return "loses " + Figures.percent(worstLoss(sessions), 1);
    } else if (down > 0) {
      return Figures.count(down, "path") + " down";
    }
    return lost > 0 ? Figures.count(lost, "datagram") + " lost since the start" : "";
  }

  private Verdict clients(Stats stats) {
    List<TunnelSession> sessions = sessions(stats);
    long connected = sessions.stream().filter(session -> session.pathsUp() > 0).count();
    String headline =
        Figures.count(connected, "client") + (connected == 1 ? " is" : " are") + " connected";
    if (connected == 0) {
      return Level.BAD.says("No client is connected", "No path of any client works.");
    }
    return sessions.stream().anyMatch(session -> session.pathsDown() > 0)
        ? Level.WARNING.says(
            headline, "Some paths are down." + where(stats, session -> session.pathsDown() > 0))
        : Level.GOOD.says(headline, "Every path of theirs is up.");
  }

  private static Verdict paths(TunnelSession session) {
    long up = session.pathsUp();
    if (up == 0) {
      return Level.BAD.says("No path works", "The server does not answer.");
    }
    return session.pathsDown() > 0
        ? Level.WARNING.says(
            "%d of %d paths %s up".formatted(up, up + session.pathsDown(), up == 1 ? "is" : "are"),
            "The tunnel still carries datagrams.")
        : Level.GOOD.says(
            "The link is alive", up > 1 ? "All " + up + " paths are up." : "The server answers.");
  }

  /** A datagram that the other end has dropped never got a number, so this end cannot miss it. */
  private static Verdict missing(Recent recent) {
    long expired = recent.count(Total.EXPIRED);
    long lost = recent.count(Total.LOST);
    String elsewhere = " What the other end had to drop shows only on its page.";
    return expired + lost > 0
        ? Level.WARNING.says(
            "At least " + Figures.count(expired + lost, "datagram") + " lost",
            "In the last 15 minutes, %,d found no path from here in time, and %,d did not get here."
                    .formatted(expired, lost)
                + elsewhere)
        : Level.GOOD.says(
            "No loss is known here",
            "In the last 15 minutes, this end has missed no datagram." + elsewhere);
  }

  private Verdict margin(Stats stats) {
    double loss = worstLoss(sessions(stats));
    String figure =
        (isServer ? "The worst client's best path loses " : "The best path loses ")
            + Figures.percent(loss, 1)
            + " in its worse direction. Lost packets are sent again.";
    if (loss < 0) {
      return Level.UNKNOWN.says("Not known", "No path that is up has carried enough packets.");
    }
    return loss < TunnelSession.HEAVY_LOSS
        ? Level.GOOD.says("Repairs keep up", figure)
        : Level.WARNING.says(
            "The loss is heavy",
            figure + where(stats, session -> session.loss() >= TunnelSession.HEAVY_LOSS));
  }

  private static String where(Stats stats, Predicate<TunnelSession> hasTrouble) {
    return Names.sentence(
        "key", stats.keys(), key -> sessionsOf(key).stream().anyMatch(hasTrouble));
  }
}

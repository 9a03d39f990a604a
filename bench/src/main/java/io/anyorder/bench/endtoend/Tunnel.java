package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.traffic.Arrivals;
import io.anyorder.bench.traffic.Probe;
import io.anyorder.bench.traffic.Traffic;
import java.util.List;
import java.util.stream.Collectors;

/** Measures the one-way tunnel on several links, and optionally each link without it. */
final class Tunnel extends Run {
  private static final double ANY = Double.POSITIVE_INFINITY;
  private static final String DELAY = "--delay 20ms --jitter 10ms ";
  private static final Traffic STEADY = new Traffic(2000, 1000, 10);
  private static final Traffic TRICKLE = new Traffic(50, 100, 10);

  /** Upper bounds. On every link, no datagram may be wrong or duplicated. */
  private record Bounds(double lostPercent, double wire, double p99Ms) {}

  private record Link(
      String name, String proxy, String sender, Traffic traffic, Bounds window, Bounds block) {}

  private static final List<Link> LINKS =
      List.of(
          new Link(
              "lossy",
              "--loss 10%",
              "--loss 10%",
              STEADY,
              new Bounds(0.02, 1.34, 40),
              new Bounds(0.1, 1.5, 60)),
          new Link(
              "bursty",
              "--loss 5% --burst 8",
              "--loss 5% --burst 8 --latency 100ms",
              STEADY,
              new Bounds(0.02, 1.36, 105),
              new Bounds(0.2, 1.65, ANY)),
          new Link(
              "dirty",
              "--loss 5% --duplicate 5% --corrupt 2% --junk 2%",
              "--loss 7%",
              STEADY,
              new Bounds(0.02, 1.27, 40),
              new Bounds(ANY, ANY, ANY)),
          new Link(
              "trickle",
              "--loss 10%",
              "--loss 10%",
              TRICKLE,
              new Bounds(0.2, 3, 55),
              new Bounds(ANY, 7, ANY)),
          new Link(
              "altered",
              "--loss 10% --substitute 1%",
              "--loss 12%",
              STEADY,
              new Bounds(ANY, ANY, ANY),
              new Bounds(ANY, ANY, ANY)));

  Tunnel() {
    super(
        "tunnel",
        "datagrams through --udp-in and --udp-out, on links that delay by 20 to 30 ms",
        "code=window bare=no links="
            + LINKS.stream().map(Link::name).collect(Collectors.joining(",")));
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    boolean window = parameters.text("code").equals("window");
    for (String name : parameters.text("links").split(",", -1)) {
      Link link =
          LINKS.stream()
              .filter(candidate -> candidate.name.equals(name))
              .findAny()
              .orElseThrow(() -> new IllegalArgumentException("there is no link " + name));
      Bounds bounds = window ? link.window : link.block;
      if (parameters.text("bare").equals("yes")) {
        measureBare(link, rig, figures);
      }
      measureCoded(link, link.sender + " --window=" + window, bounds, rig, figures);
    }
  }

  private static void measureBare(Link link, Rig rig, Figures figures) throws Exception {
    try (Probe probe = new Probe()) {
      Daemon proxy = rig.proxy(probe.address(), words(DELAY + link.proxy));
      Arrivals bare = probe.send(link.traffic, proxy.socketAddress());
      proxy.stop();
      figures.note(link.name + ": bare, lost", bare.lostPercent(0), "%");
      figures.note(link.name + ": bare, 99th percentile", bare.latencyMillis(99), "ms");
    }
  }

  private static void measureCoded(
      Link link, String options, Bounds bounds, Rig rig, Figures figures) throws Exception {
    try (Probe probe = new Probe()) {
      Daemon receiver =
          rig.start("receive", "--listen", Rig.ANY_PORT, "--udp-out", probe.address());
      Daemon proxy = rig.proxy(receiver.address(), words(DELAY + link.proxy));
      Daemon sender =
          rig.start("send", "--udp-in", Rig.ANY_PORT, "--to", proxy.address(), words(options));
      Arrivals coded = probe.send(link.traffic, sender.socketAddress());
      for (Daemon daemon : List.of(sender, proxy, receiver)) {
        daemon.stop();
      }
      String row = link.name + ": ";
      bound(figures, row + "lost", coded.lostPercent(0), bounds.lostPercent, "%");
      figures.equal(row + "wrong or twice", (long) coded.wrong() + coded.twice(), 0);
      bound(
          figures,
          row + "wire bytes per byte",
          sender.counter("bytes_sent") / link.traffic.bytes(),
          bounds.wire,
          "");
      figures.note(row + "median", coded.latencyMillis(50), "ms");
      bound(figures, row + "99th percentile", coded.latencyMillis(99), bounds.p99Ms, "ms");
    }
  }

  private static void bound(Figures figures, String name, double value, double max, String unit) {
    if (max == ANY) {
      figures.note(name, value, unit);
    } else {
      figures.atMost(name, value, max, unit);
    }
  }

  static List<String> words(String options) {
    return List.of(options.split(" "));
  }
}

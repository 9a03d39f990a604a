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

/** Measures the UDP tunnel on several links, each beside the same link without it. */
final class Tunnel extends Run {
  private static final double ANY = Double.POSITIVE_INFINITY;
  private static final String DELAY = "--delay 20ms --jitter 10ms ";
  private static final Traffic STEADY = new Traffic(2000, 1000, 10);
  private static final Traffic TRICKLE = new Traffic(50, 100, 10);

  /** Upper bounds. On every link, nothing may come wrong or twice. */
  private record Bounds(double lostPercent, double wire, double addedMedianMs, double p99Ms) {}

  private record Link(String name, String proxy, String sender, Traffic traffic, Bounds bounds) {}

  private static final List<Link> LINKS =
      List.of(
          new Link("lossy", "--loss 10%", "--loss 10%", STEADY, new Bounds(0.1, 1.5, 3, 60)),
          new Link(
              "bursty",
              "--loss 5% --burst 8",
              "--loss 5% --burst 8 --latency 100ms",
              STEADY,
              new Bounds(0.2, 1.65, ANY, ANY)),
          new Link(
              "dirty",
              "--loss 5% --duplicate 5% --corrupt 2% --junk 2%",
              "--loss 7%",
              STEADY,
              new Bounds(ANY, ANY, ANY, ANY)),
          new Link("trickle", "--loss 10%", "--loss 10%", TRICKLE, new Bounds(ANY, 7, ANY, ANY)));

  Tunnel() {
    super(
        "tunnel",
        "datagrams through --udp-in and --udp-out, on links that delay by 20 to 30 ms",
        "links=" + LINKS.stream().map(Link::name).collect(Collectors.joining(",")));
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    for (String name : parameters.text("links").split(",", -1)) {
      Link link =
          LINKS.stream()
              .filter(candidate -> candidate.name.equals(name))
              .findAny()
              .orElseThrow(() -> new IllegalArgumentException("there is no link " + name));
      compare(link, rig, figures);
    }
  }

  private static void compare(Link link, Rig rig, Figures figures) throws Exception {
    Arrivals bare;
    try (Probe probe = new Probe()) {
      Daemon proxy = rig.proxy(probe.address(), words(DELAY + link.proxy));
      bare = probe.send(link.traffic, proxy.socketAddress());
      proxy.stop();
    }
    Arrivals coded;
    double wire;
    try (Probe probe = new Probe()) {
      Daemon receiver =
          rig.start("receive", "--listen", Rig.ANY_PORT, "--udp-out", probe.address());
      Daemon proxy = rig.proxy(receiver.address(), words(DELAY + link.proxy));
      Daemon sender =
          rig.start("send", "--udp-in", Rig.ANY_PORT, "--to", proxy.address(), words(link.sender));
      coded = probe.send(link.traffic, sender.socketAddress());
      sender.stop();
      proxy.stop();
      receiver.stop();
      wire = sender.counter("bytes_sent") / link.traffic.bytes();
    }

    String row = link.name + ": ";
    figures.note(row + "bare, lost", bare.lostPercent(), "%");
    figures.note(row + "bare, wrong", bare.wrong(), "");
    figures.note(row + "bare, delivered twice", bare.twice(), "");
    figures.note(row + "bare, median", bare.latencyMillis(50), "ms");
    figures.note(row + "bare, 99th percentile", bare.latencyMillis(99), "ms");
    bound(figures, row + "lost", coded.lostPercent(), link.bounds.lostPercent, "%");
    figures.equal(row + "wrong", coded.wrong(), 0);
    figures.equal(row + "delivered twice", coded.twice(), 0);
    bound(figures, row + "wire bytes per byte", wire, link.bounds.wire, "");
    double median = bare.latencyMillis(50) + link.bounds.addedMedianMs;
    bound(figures, row + "median", coded.latencyMillis(50), median, "ms");
    bound(figures, row + "99th percentile", coded.latencyMillis(99), link.bounds.p99Ms, "ms");
    figures.note(row + "the same after the first second", coded.warmLatencyMillis(99), "ms");
  }

  private static void bound(Figures figures, String name, double value, double max, String unit) {
    if (max == ANY) {
      figures.note(name, value, unit);
    } else {
      figures.atMost(name, value, max, unit);
    }
  }

  private static List<String> words(String options) {
    return List.of(options.split(" "));
  }
}

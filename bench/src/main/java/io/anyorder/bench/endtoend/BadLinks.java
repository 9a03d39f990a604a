package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.traffic.Arrivals;
import io.anyorder.bench.traffic.Probe;
import io.anyorder.bench.traffic.Traffic;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.internal.socket.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;

/** Live datagrams over links that die, pause, or are too slow. */
final class BadLinks extends Run {
  private static final Impairments NEAR = link(15, 0.01);
  private static final Impairments DEAD = link(15, 1);
  private static final int IP_OVERHEAD = 28;

  BadLinks() {
    super(
        "bad-links",
        "a call through the tunnel when a link dies or pauses, and 2.6 Mbit/s offered to a link of 2",
        "");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    callWhileALinkDies(0, rig, figures);
    callWhileALinkDies(1, rig, figures);
    callAfterAnOutage(rig, figures);
    overload("tunnel", "tunnel", rig, figures);
    overload("send --adapt --window=false", "receive", rig, figures);
    overload("send --adapt", "receive", rig, figures);
  }

  private static void callWhileALinkDies(int dying, Rig rig, Figures figures) throws Exception {
    try (var ends = new Ends("tunnel", "tunnel", rig, NEAR, link(30, 0.03))) {
      ends.at(4, () -> ends.links.get(dying).impair(DEAD));
      Arrivals call = ends.send(new Traffic(50, 200, 10));
      figures.atMost("a call, link " + (dying + 1) + " dies: lost", call.lostPercent(0), 0, "%");
      figures.atMost("the same: longest delay", call.latencyMillis(100), 500, "ms");
    }
  }

  private static void callAfterAnOutage(Rig rig, Figures figures) throws Exception {
    try (var ends = new Ends("tunnel", "tunnel", rig, NEAR)) {
      var bytes = new AtomicLongArray(24);
      for (int second : List.of(5, 10, 18, 23)) {
        ends.at(second, () -> bytes.set(second, ends.ipBytes()));
      }
      ends.at(10, () -> ends.links.get(0).impair(DEAD));
      ends.at(13, () -> ends.links.get(0).impair(NEAR));
      ends.send(new Traffic(50, 200, 24));
      figures.atMost(
          "a call's bytes 5 s after an outage, over before",
          (double) (bytes.get(23) - bytes.get(18)) / (double) (bytes.get(10) - bytes.get(5)),
          1.5,
          "");
    }
  }

  private static void overload(String near, String far, Rig rig, Figures figures) throws Exception {
    Impairments slow = link(15, 0).toBuilder().rate(2_000_000).queue(Duration.ofMillis(50)).build();
    try (var ends = new Ends(near, far, rig, slow)) {
      Arrivals arrivals = ends.send(new Traffic(325, 1000, 60));
      figures.atMost(
          near + ", overloaded: on the wire", (double) ends.ipBytes() * 8e-6 / 60, 2.5, "Mbit/s");
      figures.atLeast(
          "the same: delivered", 2.6 * (1 - arrivals.lostPercent(0) / 100), 1.5, "Mbit/s");
      figures.atMost("the same: median delay", arrivals.latencyMillis(50), 1000, "ms");
    }
  }

  private static Impairments link(int delayMillis, double loss) {
    return Impairments.builder().delay(Duration.ofMillis(delayMillis)).loss(loss).build();
  }

  /** Two daemons, and the links between them. */
  private static final class Ends implements AutoCloseable {
    final List<LossyProxy> links = new ArrayList<>();
    private final Probe probe = new Probe();
    private final Daemon near;
    private final Daemon far;
    private final InetSocketAddress entrance;

    Ends(String nearCommand, String farCommand, Rig rig, Impairments... impairments)
        throws Exception {
      far = rig.start(farCommand, "--listen", Rig.ANY_PORT, "--udp-out", probe.address());
      List<String> words = new ArrayList<>(Tunnel.words(nearCommand + " --udp-in " + Rig.ANY_PORT));
      for (Impairments each : impairments) {
        LossyProxy link =
            LossyProxy.builder().impairments(each).seed(links.size()).start(far.socketAddress());
        links.add(link);
        words.addAll(List.of("--to", Addresses.format(link.localAddress())));
      }
      near = rig.start(words.get(0), words.subList(1, words.size()));
      entrance = near.socketAddress();
    }

    /** Runs the action at that second of the traffic. */
    @SuppressWarnings("FutureReturnValueIgnored") // The traffic outlasts every action.
    void at(int second, Runnable action) {
      Adapting.after(Probe.PAUSE.toSeconds() + second, action);
    }

    Arrivals send(Traffic traffic) throws IOException, InterruptedException {
      Arrivals arrivals = probe.send(traffic, entrance);
      near.stop();
      far.stop();
      return arrivals;
    }

    long ipBytes() {
      return links.stream()
          .map(LossyProxy::forward)
          .mapToLong(link -> link.receivedBytes() + IP_OVERHEAD * link.received())
          .sum();
    }

    @Override
    public void close() throws IOException {
      links.forEach(LossyProxy::close);
      probe.close();
    }
  }
}

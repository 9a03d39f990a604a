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
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** Shows that --adapt follows a jump in loss, and moves live datagrams off a bad path. */
final class Adapting extends Run {
  private static final Impairments LINK =
      Impairments.builder()
          .delay(Duration.ofMillis(20))
          .jitter(Duration.ofMillis(10))
          .loss(0.01)
          .build();
  private static final int PER_SECOND = 2000;
  private static final int SIZE = 1000;
  private static final int SETTLING_SECONDS = 5;

  Adapting() {
    super(
        "adapting",
        "send --udp-in --adapt when loss jumps from 1% to 25%, and over paths that lose 1% and 50%",
        "code=window");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    List<String> options =
        Tunnel.words(
            "--adapt --udp-in "
                + Rig.ANY_PORT
                + " --window="
                + parameters.text("code").equals("window"));
    jump(options, rig, figures);
    twoPaths(options, rig, figures);
  }

  private static void jump(List<String> options, Rig rig, Figures figures) throws Exception {
    try (Probe probe = new Probe()) {
      Daemon receiver =
          rig.start("receive", "--listen", Rig.ANY_PORT, "--udp-out", probe.address());
      try (LossyProxy proxy = proxy(receiver, 0.01)) {
        Daemon sender = rig.start("send", options, "--to", Addresses.format(proxy.localAddress()));
        InetSocketAddress entrance = sender.socketAddress();
        CompletableFuture<?> jumped =
            after(
                Probe.PAUSE.toSeconds() + 10,
                () -> proxy.impair(LINK.toBuilder().loss(0.25).build()));
        Arrivals arrivals = probe.send(new Traffic(PER_SECOND, SIZE, 25), entrance);
        jumped.join();
        sender.stop();
        figures.atMost("the jump: lost", arrivals.lostPercent(0), 1, "%");
        figures.below("the jump: 99th percentile", arrivals.latencyMillis(99), 150, "ms");
      }
      receiver.stop();
    }
  }

  private static void twoPaths(List<String> options, Rig rig, Figures figures) throws Exception {
    Traffic traffic = new Traffic(PER_SECOND, SIZE, 15);
    try (Probe probe = new Probe()) {
      Daemon receiver =
          rig.start("receive", "--listen", Rig.ANY_PORT, "--udp-out", probe.address());
      try (LossyProxy good = proxy(receiver, 0.01);
          LossyProxy bad = proxy(receiver, 0.5)) {
        Daemon sender =
            rig.start(
                "send",
                options,
                "--to",
                Addresses.format(good.localAddress()),
                "--to",
                Addresses.format(bad.localAddress()));
        InetSocketAddress entrance = sender.socketAddress();
        LongSupplier sent = () -> good.forward().receivedBytes() + bad.forward().receivedBytes();
        AtomicLong early = new AtomicLong();
        CompletableFuture<?> settled =
            after(Probe.PAUSE.toSeconds() + SETTLING_SECONDS, () -> early.set(sent.getAsLong()));
        Arrivals arrivals = probe.send(traffic, entrance);
        settled.join();
        double bytes = traffic.bytes() - (double) SETTLING_SECONDS * PER_SECOND * SIZE;
        figures.atMost(
            "two paths, after 5 s: lost",
            arrivals.lostPercent(SETTLING_SECONDS * PER_SECOND),
            0.1,
            "%");
        figures.atMost(
            "two paths, after 5 s: wire bytes per byte",
            (double) (sent.getAsLong() - early.get()) / bytes,
            1.35,
            "");
        sender.stop();
      }
      receiver.stop();
    }
  }

  private static LossyProxy proxy(Daemon receiver, double loss)
      throws IOException, InterruptedException {
    return LossyProxy.builder()
        .impairments(LINK.toBuilder().loss(loss).build())
        .seed(1)
        .start(receiver.socketAddress());
  }

  static CompletableFuture<?> after(long seconds, Runnable action) {
    return CompletableFuture.runAsync(
        action, CompletableFuture.delayedExecutor(seconds, TimeUnit.SECONDS));
  }
}

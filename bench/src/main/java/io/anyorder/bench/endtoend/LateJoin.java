package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Stopwatch;
import io.anyorder.transport.internal.socket.KernelDrops;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/**
 * Starts a receiver in the middle of a fast flow. It has no time to rehearse, and what it missed is
 * a gap, so its heap grows at the link's rate.
 */
final class LateJoin extends Run {
  private static final Pattern PAUSE = Pattern.compile("Pause Young .* ([\\d.]+)ms");
  private static final String TOUCHED_HEAP = "-Xms320m -XX:+AlwaysPreTouch";
  private static final Duration LIMIT = Duration.ofMinutes(10);
  private static final long POLL_MILLIS = 100;

  LateJoin() {
    super(
        "late-join",
        "how long the socket overflows when a receiver joins a running flow (Linux only)",
        "size=800MiB rate=1G times=5");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path missed = Contents.random(rig.path("missed"), parameters.bytes("size"));
    Path next = Contents.random(rig.path("next"), 100 << 20);
    Path inbox = rig.path("inbox");
    int times = parameters.number("times");
    for (String heap : List.of("", TOUCHED_HEAP)) {
      double[] overflowed = new double[times];
      double[] paused = new double[times];
      int exact = 0;
      for (int time = 0; time < times; time++) {
        int port = startFlow(rig, List.of("--rate", parameters.text("rate"), missed, next));
        Daemon receiver =
            rig.startWith(
                heap + " -Xlog:gc:stderr",
                "receive",
                List.of("--listen", "127.0.0.1:" + port, "--once", "--timeout", "20s"),
                List.of("--out", inbox));
        overflowed[time] = secondsUntilLastDrop(receiver, port);
        paused[time] = longestPauseMillis(receiver);
        exact += Contents.haveSameSha256(next, inbox.resolve("next")) ? 1 : 0;
        Files.deleteIfExists(inbox.resolve("next"));
      }
      String label = heap.isEmpty() ? "default heap: " : "touched heap: ";
      figures.note(label + "last drop after binding", Stopwatch.median(overflowed), "s");
      figures.note(label + "longest young collection", Stopwatch.median(paused), "ms");
      figures.equal(label + "next file exact", exact, times);
    }
  }

  /** Returns the free port to which it is sending. No offload is the harder case. */
  private static int startFlow(Rig rig, List<?> arguments) throws IOException {
    try (var early = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      int port = early.getLocalPort();
      rig.startWith("-Danyorder.transport=nio", "send", "--to", "127.0.0.1:" + port, arguments);
      early.setSoTimeout(60_000);
      early.receive(new DatagramPacket(new byte[1], 1));
      return port;
    }
  }

  /** Watches until the receiver ends. */
  private static double secondsUntilLastDrop(Daemon receiver, int port) throws Exception {
    long start = System.nanoTime();
    double boundAt = Double.NaN;
    double droppedAt = 0;
    long seen = 0;
    while (receiver.isAlive() && System.nanoTime() - start < LIMIT.toNanos()) {
      OptionalLong drops =
          KernelDrops.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      double now = (double) (System.nanoTime() - start) / 1e9;
      boundAt = drops.isPresent() && Double.isNaN(boundAt) ? now : boundAt;
      if (drops.orElse(0) > seen) {
        seen = drops.getAsLong();
        droppedAt = now;
      }
      Thread.sleep(POLL_MILLIS);
    }
    receiver.await(Duration.ZERO);
    return Math.max(0, droppedAt - boundAt);
  }

  private static double longestPauseMillis(Daemon receiver) throws IOException {
    return PAUSE
        .matcher(receiver.log())
        .results()
        .mapToDouble(pause -> Double.parseDouble(pause.group(1)))
        .max()
        .orElse(Double.NaN);
  }
}

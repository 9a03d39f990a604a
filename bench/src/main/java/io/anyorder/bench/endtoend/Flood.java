package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.LiveHeap;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.traffic.PacedSender;
import io.anyorder.bench.traffic.StrayPackets;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;

/** Shows that packets of endless new flows neither fill a receiver nor block real senders. */
final class Flood extends Run {
  private static final int MEMORY_MIB = 32;
  private static final String SMALL_JVM =
      "-Xmx64m -XX:MaxDirectMemorySize=32m -XX:+ExitOnOutOfMemoryError";
  private static final Duration LIMIT = Duration.ofMinutes(5);

  /** The file bytes that a sender at 50 Mbit/s sends in a second, with the default parity. */
  private static final long BYTES_A_SECOND = 4_500_000;

  Flood() {
    super(
        "flood",
        "valid packets, each of a new flow, against --memory 32MiB; a file beside and one after",
        "packets=1000000 per-second=20000");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    int wanted = parameters.number("packets");
    int perSecond = parameters.number("per-second");
    int packets = wanted + wanted / 10; // The kernel drops some.
    long millis = 1000L * packets / perSecond;
    Path beside = Contents.random(rig.path("beside"), BYTES_A_SECOND * millis / 1000 * 3 / 4);
    Path after = Contents.random(rig.path("after"), 16 << 20);
    Path inbox = rig.path("inbox");
    List<String> options = List.of("--memory", MEMORY_MIB + "MiB", "--out", inbox.toString());
    Daemon receiver = rig.startWith(SMALL_JVM, "receive", "--listen", Rig.ANY_PORT, options);
    InetSocketAddress target = receiver.socketAddress();
    // Loss makes the real flow keep its blocks waiting, where the flood could evict them.
    String lossy = rig.proxy(receiver.address(), List.of("--loss", "2%")).address();
    double idleHeap = LiveHeap.mib(receiver, rig);

    Future<?> flood = PacedSender.start(new StrayPackets()::next, target, packets, perSecond);
    Daemon first;
    double floodedHeap;
    try {
      Thread.sleep(millis / 10); // The real flow must get into a memory that is already full.
      first = rig.start("send", "--to", lossy, "--rate", "50M", beside);
      figures.equal("status of the sender beside the flood", first.await(LIMIT), 0);
      floodedHeap = LiveHeap.mib(receiver, rig);
      figures.require("the flood outlasted it and the heap reading", !flood.isDone());
      flood.get();
    } finally {
      flood.cancel(true);
    }
    Daemon second = rig.start("send", "--to", lossy, after);
    figures.equal("status of the sender after the flood", second.await(LIMIT), 0);
    Thread.sleep(500); // The last packets are still in the proxy.
    figures.equal("receiver's status", receiver.stop(), 0);

    figures.require("file beside is exact", Contents.areSame(beside, inbox.resolve("beside")));
    figures.require("file after is exact", Contents.areSame(after, inbox.resolve("after")));
    double real = first.counter("packets_sent") + second.counter("packets_sent");
    figures.note("flood packets sent", packets, "");
    figures.atLeast(
        "flood packets taken in, at least", wellFormedPackets(receiver) - real, wanted, "");
    figures.note("times that the memory was full", receiver.counter("memory_shortages"), "");
    figures.atMost("live heap in the flood, above idle", floodedHeap - idleHeap, MEMORY_MIB, "MiB");
    figures.note("receiver's peak RSS", receiver.peakRssMib(), "MiB");
  }

  /** The packets that passed all format checks. */
  private static double wellFormedPackets(Daemon receiver) throws IOException {
    return receiver.counter("packets_received")
        - receiver.counter("packets_corrupt")
        - receiver.counter("packets_malformed")
        - receiver.counter("packets_unsupported");
  }
}

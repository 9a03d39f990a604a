package io.anyorder.bench.endtoend;

import io.anyorder.bench.DeliveryCounter;
import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Stopwatch;
import io.anyorder.bench.traffic.PacedSender;
import io.anyorder.bench.traffic.WrongBlocks;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Shows that blocks full of wrong packets cost a bounded amount, and delay no other flow. */
final class WorstInput extends Run {
  /** The longest blocks of each field, with most of their packets left over to search. */
  private static final List<String> SHAPES = List.of("32+223", "2048+14336", "2+16382");

  private static final Duration LIMIT = Duration.ofMinutes(3);

  /** The real flow needs repairs, and in most of its blocks a search. */
  private static final List<String> LINK = List.of("--loss", "2%", "--substitute", "0.05%");

  WorstInput() {
    super(
        "worst-input",
        "a file over a damaging link, alone and beside a flood of blocks full of wrong packets",
        "size=100MiB per-second=20000");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path file = Contents.random(rig.path("file"), parameters.bytes("size"));
    double alone = transfer(file, null, 0, rig, figures);
    figures.note("the file alone", alone, "s");
    for (String shape : SHAPES) {
      measureOneBlock(shape, figures);
      double flooded =
          transfer(file, new WrongBlocks(shape), parameters.number("per-second"), rig, figures);
      figures.atMost(shape + ": time beside a flood, over alone", flooded / alone, 1.25, "");
    }
  }

  /** Hands over one block's packets and finishes the receiver, which forces a last attempt. */
  private static void measureOneBlock(String shape, Figures figures) {
    double[] millis = new double[3];
    double attempts = 0;
    WrongBlocks blocks = new WrongBlocks(shape);
    for (int i = 0; i < millis.length; i++) {
      Counters counters = new Counters();
      Receiver receiver =
          new Receiver(
              new ReceiverSettings(),
              counters,
              ByteBufAllocator.DEFAULT,
              flow -> new DeliveryCounter(),
              null,
              (report, to) -> {});
      for (int sent = 0; sent < blocks.packetsPerBlock(); sent++) {
        ByteBuffer packet = blocks.next();
        byte[] bytes = new byte[packet.remaining()];
        packet.get(bytes);
        receiver.handlePacket(bytes, bytes.length, new InetSocketAddress(0), 0);
      }
      receiver.finish(0);
      attempts = (double) counters.get(Counter.DECODES);
      millis[i] = (double) counters.get(Counter.DECODE_NANOS) / 1e6;
    }
    double doublings = Math.ceil(Math.log(blocks.packetsPerBlock()) / Math.log(2));
    figures.atMost(shape + ": attempts at one wrong block", attempts, 5 + doublings, "");
    figures.note(shape + ": time for all of them", Stopwatch.median(millis), "ms");
  }

  /** The seconds from the sender's launch until the file has its name. */
  private static double transfer(
      Path file, @Nullable WrongBlocks flood, int perSecond, Rig rig, Figures figures)
      throws Exception {
    Path inbox = Files.createTempDirectory(rig.path(""), "inbox-");
    Daemon receiver = rig.start("receive", "--listen", Rig.ANY_PORT, "--out", inbox);
    Daemon proxy = rig.proxy(receiver.address(), LINK);
    InetSocketAddress target = receiver.socketAddress();
    Future<?> flooding =
        flood == null
            ? CompletableFuture.completedFuture(null)
            : PacedSender.start(flood::next, target, LIMIT.toSeconds() * perSecond, perSecond);
    try {
      String entrance = proxy.address();
      long start = System.nanoTime();
      figures.equal("sender's status", rig.start("send", "--to", entrance, file).await(LIMIT), 0);
      Path copy = inbox.resolve("file");
      for (int wait = 0; wait < 3000 && !Files.exists(copy); wait++) {
        Thread.sleep(10);
      }
      double seconds = (double) (System.nanoTime() - start) / 1e9;
      figures.require("exact", Files.exists(copy) && Contents.areSame(file, copy));
      if (flood != null) {
        figures.require("the flood outlasted it", !flooding.isDone());
      }
      flooding.cancel(true);
      long stopping = System.nanoTime();
      figures.equal("receiver's status", receiver.stop(), 0);
      figures.note("time to stop", (double) (System.nanoTime() - stopping) / 1e9, "s");
      figures.atLeast(
          "wrong packets found in the file", receiver.counter("packets_substituted"), 1, "");
      figures.note("wrong packets dropped", receiver.counter("packets_stray"), "");
      return seconds;
    } finally {
      flooding.cancel(true);
      proxy.stop();
    }
  }
}

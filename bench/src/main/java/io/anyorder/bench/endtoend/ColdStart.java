package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Contents;
import io.anyorder.bench.harness.Daemon;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.Unpooled;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Shows that a receiver that has only just started keeps up with a fast sender. */
final class ColdStart extends Run {
  private static final int MESSAGE = 64 << 10;
  private static final int MAX_QUEUED = 4 << 20;
  private static final int WARM_UP_FLOWS = 3;

  ColdStart() {
    super(
        "cold-start",
        "1 Gbit/s from a cold and a warm sender, straight to a receiver that has just begun to listen",
        "size=200MiB rate=1G times=5");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    Path file = Contents.random(rig.path("file"), parameters.bytes("size"));
    Path inbox = rig.path("inbox");
    for (int time = 0; time < parameters.number("times"); time++) {
      Daemon receiver =
          rig.start(
              "receive", "--listen", Rig.ANY_PORT, "--once", "--timeout", "20s", "--out", inbox);
      String address = receiver.address();
      long start = System.nanoTime();
      rig.start("send", "--to", address, "--rate", parameters.text("rate"), file)
          .await(Duration.ofMinutes(10));
      figures.equal("receiver's status", receiver.await(Duration.ofMinutes(1)), 0);
      figures.note("time", (double) (System.nanoTime() - start) / 1e9, "s");
      figures.note("packets missing", receiver.counter("packets_missing"), "");
      figures.require("exact", Contents.areSame(file, inbox.resolve("file")));
      Files.deleteIfExists(inbox.resolve("file"));
    }
    fromWarmSender(parameters, rig, figures);
  }

  /** A sender that has just started is below its rate, which makes the test too easy. */
  private static void fromWarmSender(Parameters parameters, Rig rig, Figures figures)
      throws Exception {
    long bytes = parameters.bytes("size") / MESSAGE * MESSAGE;
    try (UdpEndpoint sink = UdpEndpoint.builder().bind(Rig.LOOPBACK)) {
      for (int i = 0; i < WARM_UP_FLOWS; i++) {
        send(bytes, sink.localAddress());
      }
    }
    for (int time = 0; time < parameters.number("times"); time++) {
      Daemon receiver =
          rig.start("receive", "--listen", Rig.ANY_PORT, "--once", "--timeout", "20s");
      InetSocketAddress address = receiver.socketAddress();
      figures.note("warm sender, without offload", send(bytes, address), "Mbit/s");
      figures.equal("receiver's status", receiver.await(Duration.ofMinutes(1)), 0);
      figures.note("packets missing", receiver.counter("packets_missing"), "");
      figures.equal("bytes delivered", (long) receiver.counter("message_bytes_delivered"), bytes);
    }
  }

  /** Sends one flow at 1 Gbit/s, and returns the megabits of UDP payload that left a second. */
  @SuppressWarnings("FutureReturnValueIgnored") // A failed write shows as bytes not delivered.
  private static double send(long bytes, InetSocketAddress to) throws Exception {
    MultisetCodec codec = MultisetCodec.builder().rate(1_000_000_000).build();
    byte[] message = new byte[MESSAGE];
    long start;
    try (UdpEndpoint sender = UdpEndpoint.builder().offload(false).bind(Rig.LOOPBACK, codec)) {
      start = System.nanoTime();
      for (long sent = 0; sent < bytes; sent += MESSAGE) {
        while (sender.channel().isOpen()
            && sent - codec.count(Counter.MESSAGE_BYTES_SENT) > MAX_QUEUED) {
          Thread.sleep(1);
        }
        sender.channel().writeAndFlush(new DatagramPacket(Unpooled.wrappedBuffer(message), to));
      }
    }
    return (double) codec.count(Counter.BYTES_SENT) * 8e3 / (double) (System.nanoTime() - start);
  }
}

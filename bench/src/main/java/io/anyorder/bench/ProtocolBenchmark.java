package io.anyorder.bench;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * A message in a block of its own, through both state machines with no socket between. Run it with
 * {@code -prof gc} to see what they allocate.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Fork(
    value = 1,
    jvmArgsPrepend = {"-Dio.netty.leakDetection.level=disabled"})
public class ProtocolBenchmark {
  private static final int BYTES_PER_PACKET = 1150;

  /** Virtual time passes as on a link of 1 Gbit/s. */
  private static final long NANOS_PER_PACKET = 10_000;

  private static final InetSocketAddress SOURCE =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);

  /** The lossy link drops every tenth packet. */
  @Param({"clean", "lossy", "keyed"})
  public String link = "";

  /** About how many data packets the message takes. A quarter as many are parity. */
  @Param({"20", "200"})
  public int packets;

  @Param({"1", "1000"})
  public int flows;

  private final DeliveryCounter deliveries = new DeliveryCounter();
  private ByteBuf payload = Unpooled.EMPTY_BUFFER;
  private final List<OutboundFlow> open = new ArrayList<>();
  private @Nullable Sender sender;
  private @Nullable Receiver receiver;
  private boolean lossy;
  private long sent;
  private long written;
  private long now;

  @Setup
  public void connect() {
    SharedKey key = link.equals("keyed") ? SharedKey.generate() : null;
    lossy = link.equals("lossy");
    payload = Unpooled.directBuffer().writeZero(packets * BYTES_PER_PACKET);

    receiver =
        new Receiver(
            new ReceiverSettings().key(key),
            new Counters(),
            ByteBufAllocator.DEFAULT,
            flow -> deliveries,
            null,
            (report, to) -> {});
    LinkSettings settings =
        LinkSettings.DEFAULT.withKey(key, CipherSuite.AES).withRate(Long.MAX_VALUE);
    FlowSettings blocks =
        FlowSettings.of(Content.MESSAGES, Coding.of(Redundancy.fixed(200, (packets + 3) / 4)))
            .withLatency(Duration.ZERO);
    sender = new Sender(settings, new Counters(), null);
    while (open.size() < flows) {
      Peer peer = new Peer(Long.MAX_VALUE).addPath(new Path(this::cross, 0));
      open.add(sender.open(blocks, peer, now));
    }
  }

  @Benchmark
  public void carry() {
    now += packets * NANOS_PER_PACKET;
    open.get((int) (written++ % flows))
        .write(OutboundMessage.of(payload.retain(), failure -> {}), now);
    requireNonNull(sender).transmit(now, Integer.MAX_VALUE);
    requireNonNull(receiver).handleTimeout(now);
  }

  @TearDown
  public void checkDelivery() {
    if (deliveries.delivered() != written) {
      throw new IllegalStateException(deliveries.delivered() + " of " + written + " messages came");
    }
  }

  private void cross(byte[] packet, int length) {
    if (!lossy || ++sent % 10 != 0) {
      requireNonNull(receiver).handlePacket(packet, length, SOURCE, now);
    }
  }
}

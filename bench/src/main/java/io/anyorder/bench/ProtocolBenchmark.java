package io.anyorder.bench;

import io.anyorder.protocol.internal.Counters;
import io.anyorder.protocol.internal.Flow;
import io.anyorder.protocol.internal.FlowListener;
import io.anyorder.protocol.internal.OutboundMessage;
import io.anyorder.protocol.internal.Receiver;
import io.anyorder.protocol.internal.ReceiverSettings;
import io.anyorder.protocol.internal.Redundancy;
import io.anyorder.protocol.internal.Sender;
import io.anyorder.protocol.internal.SenderSettings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * A 64 KiB message, about 69 packets at 32+8, through both state machines with no socket between.
 * Run it with {@code -prof gc} to see what they allocate.
 */
@State(Scope.Thread)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(
    value = 1,
    jvmArgsPrepend = {"-Dio.netty.leakDetection.level=disabled"})
public class ProtocolBenchmark implements FlowListener {
  @Param({"1", "1000"})
  public int flows;

  private final ByteBuf payload = Unpooled.directBuffer(64 << 10).writeZero(64 << 10);
  private final InetSocketAddress source =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);
  private final Receiver receiver =
      new Receiver(
          new ReceiverSettings(),
          new Counters(),
          ByteBufAllocator.DEFAULT,
          this,
          null,
          (report, to) -> {});
  private long now;
  private final Sender sender =
      new Sender(
          new SenderSettings()
              .redundancy(Redundancy.fixed(32, 8))
              .rate(Long.MAX_VALUE)
              .latency(Duration.ofSeconds(1)),
          new Counters(),
          to -> (packet, length) -> receiver.handlePacket(packet, length, source, now),
          null);
  private List<InetSocketAddress> peers = List.of();
  private int next;
  private long delivered;

  @Setup
  public void namePeers() {
    peers =
        IntStream.rangeClosed(1, flows)
            .mapToObj(port -> new InetSocketAddress(source.getAddress(), port))
            .toList();
  }

  @Benchmark
  public long carry() {
    now += 100_000;
    next = (next + 1) % flows;
    sender.write(OutboundMessage.untracked(peers.get(next), payload.retain()), now);
    sender.transmit(now, Integer.MAX_VALUE);
    receiver.handleTimeout(now);
    return delivered;
  }

  @Override
  public void message(Flow flow, long number, ByteBuf body, boolean verified) {
    delivered++;
    body.release();
  }

  @Override
  public void started(Flow flow) {}

  @Override
  public void lost(Flow flow, long firstMessage, long count) {
    throw new IllegalStateException("lost a message");
  }

  @Override
  public void ended(Flow flow) {}

  @Override
  public void cutOff(Flow flow) {}
}

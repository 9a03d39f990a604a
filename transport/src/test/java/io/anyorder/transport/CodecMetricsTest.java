package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.MultisetCodec;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.ReferenceCountUtil;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class CodecMetricsTest {
  @Test
  void twoCodecsAreToldApartAndLeaveNothingBehind() {
    var registry = new SimpleMeterRegistry();
    MultisetCodec out = MultisetCodec.builder().fec(1, 4).build();
    MultisetCodec in = MultisetCodec.builder().build();
    new CodecMetrics(out, Tags.of("end", "out")).bindTo(registry);
    int metersOfOne = registry.getMeters().size();
    System.gc(); // A binder that nobody holds must go on working.
    try (var metrics = new CodecMetrics(in, Tags.of("end", "in"))) {
      metrics.bindTo(registry);
      var sender = new EmbeddedChannel(out);
      var receiver = new EmbeddedChannel(in);
      sender.writeOutbound(
          new DatagramPacket(
              Unpooled.wrappedBuffer(new byte[9]), new InetSocketAddress("127.0.0.1", 9)));
      sender.advanceTimeBy(100, TimeUnit.MILLISECONDS);
      sender.runPendingTasks();
      ReferenceCountUtil.release(sender.readOutbound());
      for (Object packet; (packet = sender.readOutbound()) != null; ) {
        receiver.writeInbound(packet);
      }
      assertThat(registry.get("anyorder.buffered.bytes").tag("end", "in").gauge().value())
          .isPositive();
      receiver.finishAndReleaseAll();
      Map.of(
              "packets.received",
              4,
              "packets.missing",
              1,
              "blocks.repaired",
              1,
              "parity.spare",
              3,
              "parity.expected",
              4,
              "packets.sent",
              0)
          .forEach(
              (name, count) ->
                  assertThat(
                          registry
                              .get("anyorder." + name)
                              .tag("end", "in")
                              .functionCounter()
                              .count())
                      .as(name)
                      .isEqualTo((double) count));
      assertThat(registry.get("anyorder.packets.sent").tag("end", "out").functionCounter().count())
          .isEqualTo(5);
      var decode = registry.get("anyorder.decode").tag("end", "in").functionTimer();
      assertThat(decode.count()).isOne();
      assertThat(decode.totalTime(TimeUnit.NANOSECONDS)).isPositive();
      sender.finishAndReleaseAll();
    }
    assertThat(registry.getMeters()).hasSize(metersOfOne);
  }
}

package io.anyorder.sender.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.LineSource;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.sender.internal.source.StreamSource;
import io.anyorder.status.Event;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class SendDaemonTest {
  @Test
  @org.junit.jupiter.api.condition.EnabledOnOs(
      org.junit.jupiter.api.condition.OS.LINUX) // Elsewhere only 127.0.0.1 is loopback.
  void aFlowFollowsItsHostNameToANewAddress() throws Exception {
    BlockingQueue<String> lines = new LinkedBlockingQueue<>();
    var recorder =
        new Status(
            event -> {
              if (event instanceof Event.Info info) {
                lines.add(info.detail());
              }
            });
    InetAddress one = InetAddress.getByName("127.0.0.1");
    InetAddress two = InetAddress.getByName("127.0.0.2");
    var answer = new AtomicReference<>(List.of(one, two));
    var lookUps = new Semaphore(0);
    var pipe = new java.io.PipedOutputStream();
    try (var first = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0));
        var second = new DatagramSocket(new InetSocketAddress("127.0.0.2", first.getLocalPort()));
        var destination =
            new Destination(
                InetSocketAddress.createUnresolved("receiver.test", first.getLocalPort()),
                host -> {
                  lookUps.release();
                  return answer.get();
                },
                Duration.ofMillis(10),
                recorder)) {
      var source = new LineSource(new java.io.PipedInputStream(pipe), recorder);
      SendDaemon daemon = start(Content.LINES, destination, source, recorder);
      assertThat(lines.take()).startsWith("sending to 127.0.0.1");
      long flow = nextFlowId(first);

      answer.set(List.of(two, one));
      lookUps.acquire(lookUps.availablePermits() + 3);
      assertThat(destination.address().getAddress()).isEqualTo(one);

      answer.set(List.of(two));
      assertThat(lines.take()).startsWith("receiver.test is now 127.0.0.2");
      pipe.close();
      assertThat(nextFlowId(second)).isEqualTo(flow);
      assertThat(daemon.await()).isTrue();
      daemon.close();
    }
  }

  @Test
  void aStopEndsAnIdleStreamButNotOneWithInputWaiting() throws Exception {
    assertThat(sendStopped(new ByteArrayInputStream(new byte[0]))).isTrue();
    assertThatThrownBy(() -> sendStopped(new ByteArrayInputStream(new byte[4 << 20])))
        .hasMessageContaining("the stream is incomplete");
  }

  private static boolean sendStopped(InputStream in) throws Exception {

    try (var socket = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0));
        var destination =
            new Destination(
                InetSocketAddress.createUnresolved("127.0.0.1", socket.getLocalPort()),
                null,
                Status.silent())) {
      Source stream = new StreamSource(in, Status.silent());
      Source afterStop =
          writer -> {
            writer.awaitStop();
            return stream.run(writer);
          };
      try (SendDaemon daemon = start(Content.STREAM, destination, afterStop, Status.silent())) {
        daemon.stop();
        return daemon.await();
      }
    }
  }

  private static SendDaemon start(Content content, Destination to, Source source, Status status)
      throws IOException {
    var channel = new SendChannel(plan(content), List.of(source), false, status);
    return new SendDaemon(
        LinkSettings.DEFAULT,
        List.of(channel),
        List.of(to),
        new Egress(null, 0, Multicast.DEFAULT),
        status);
  }

  private static long nextFlowId(DatagramSocket socket) throws IOException {
    byte[] packet = new byte[2000];
    socket.setSoTimeout(30_000);
    socket.receive(new java.net.DatagramPacket(packet, packet.length));
    return ByteBuffer.wrap(packet).getLong(2);
  }

  private static FlowPlan plan(Content content) {
    return new FlowPlan(
        LinkSettings.DEFAULT,
        FlowSettings.of(content, Coding.planned(Coding.DEFAULT_LOSS, Coding.DEFAULT_RISK)));
  }
}

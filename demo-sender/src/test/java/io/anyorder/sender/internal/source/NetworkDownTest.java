package io.anyorder.sender.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Coding;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.status.Event;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A writer whose socket refuses the packets for some of its destinations. */
class NetworkDownTest {
  private final List<String> warnings = new ArrayList<>();
  private final Set<Integer> downPorts = new HashSet<>();
  private final Counters counters = new Counters();
  private final Status status =
      new Status(
          event -> {
            if (event instanceof Event.Warning warning) {
              warnings.add(warning.detail());
            }
          });
  private int survivablePaths;
  private OutboundLink link;
  private MessageWriter writer;
  private EmbeddedChannel channel;

  @AfterEach
  void close() {
    channel.finishAndReleaseAll();
  }

  @Test
  void failedSendsAreCountedAndReportedAndTrafficResumes() throws Exception {
    open(1, 1);
    downPorts.add(1);
    for (int message = 0; message < 600; message++) {
      assertThat(sendOne()).isEqualTo(message >= 500);
      if (message == 499) {
        downPorts.clear();
      }
    }
    assertThat(link.losses()).isEqualTo(500);
    assertThat(counters.get(Counter.SEND_ERRORS)).isEqualTo(1000);
    assertThat(paths()).extracting(PathCounters::packets).containsExactly(200L);
    assertThat(warnings).containsOnly("cannot send: Network is unreachable; carrying on");
  }

  @Test
  void packetsAlternateAcrossPathsAndBlocks() throws Exception {
    open(3, 1);
    assertThat(List.of(sendOne(), sendOne(), sendOne(), sendOne())).containsOnly(true);
    assertThat(paths()).extracting(PathCounters::packets).containsExactly(3L, 3L, 2L);
    assertThat(paths().stream().mapToLong(PathCounters::bytes).sum())
        .isEqualTo(counters.get(Counter.BYTES_SENT));
  }

  @Test
  void messagesFailOnlyWhileEveryPathIsDown() throws Exception {
    survivablePaths = 2;
    open(3, 2);
    downPorts.addAll(Set.of(1, 3));
    assertThat(List.of(sendOne(), sendOne())).containsOnly(true);
    assertThat(paths()).extracting(PathCounters::errors).containsExactly(2L, 0L, 2L);
    assertThat(Set.copyOf(warnings))
        .hasSize(2)
        .allMatch(line -> line.startsWith("cannot send to 127.0.0.1:"));
    downPorts.add(2);
    assertThat(sendOne()).isFalse();
    downPorts.remove(1);
    assertThat(sendOne()).isTrue();
  }

  @Test
  void messagesFailWhenMorePathsAreDownThanTheParityAllows() throws Exception {
    survivablePaths = 1;
    open(3, 2);
    downPorts.add(1);
    assertThat(sendOne()).isTrue();
    downPorts.add(2);
    assertThat(sendOne()).isFalse();
  }

  private void open(int pathCount, int parity) throws IOException {
    List<Destination> destinations = new ArrayList<>();
    for (int port = 1; port <= pathCount; port++) {
      destinations.add(new Destination(new InetSocketAddress("127.0.0.1", port), null, status));
    }
    link =
        new OutboundLink(
            destinations,
            new Egress(null, 0, Multicast.DEFAULT),
            dead -> dead <= survivablePaths,
            status);
    link.check();
    var plan =
        new FlowPlan(
            LinkSettings.DEFAULT,
            FlowSettings.of(Content.LINES, Coding.of(Redundancy.fixed(1, parity))));
    var socket = new SendSocket(plan.link(), List.of(plan), link, counters, status);
    var network =
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void write(ChannelHandlerContext ctx, Object packet, ChannelPromise promise) {
            int port = ((DatagramPacket) packet).recipient().getPort();
            ReferenceCountUtil.release(packet);
            if (downPorts.contains(port)) {
              promise.setFailure(new SocketException("Network is unreachable"));
            } else {
              promise.setSuccess();
            }
          }
        };
    channel = new EmbeddedChannel(network, socket);
    channel.freezeTime();
    writer = socket.open(plan, counters.fork(), new CountDownLatch(1), status);
  }

  /** Returns whether the message counts as having left. */
  private boolean sendOne() throws InterruptedException {
    long before = link.losses();
    writer.send(Unpooled.wrappedBuffer(new byte[10]));
    writer.flush();
    channel.advanceTimeBy(30, TimeUnit.MILLISECONDS);
    channel.runPendingTasks();
    return link.losses() == before;
  }

  private List<PathCounters> paths() {
    return link.paths().stream().map(OutboundPath::counters).toList();
  }
}

package io.anyorder.sender.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.OutboundPath;
import io.anyorder.daemon.internal.network.PathCounters;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.netty.internal.PacketRun;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PathDistributorTest implements Notices {
  private final List<String> warnings = new ArrayList<>();
  private final Map<Integer, String> sent = new HashMap<>();
  private final Set<Integer> down = new HashSet<>();
  private final List<OutboundPath> paths = new ArrayList<>();
  private int pathsCovered = 2;
  private EmbeddedChannel channel;

  @Override
  public void say(String line) {}

  @Override
  public void warn(String line) {
    warnings.add(line);
  }

  @BeforeEach
  void threePaths() throws IOException {
    for (int port = 1; port <= 3; port++) {
      paths.add(
          new OutboundPath(
              new Destination(new InetSocketAddress("127.0.0.1", port), null, this), this));
    }
    var distributor =
        new PathDistributor(
            paths, new RoundRobin(paths.size()), dead -> dead <= pathsCovered, this);
    var network =
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
            PacketRun run = (PacketRun) message;
            String text = run.content().toString(UTF_8);
            run.release();
            if (down.contains(run.recipient().getPort())) {
              promise.setFailure(new SocketException("Network is unreachable"));
            } else {
              sent.merge(run.recipient().getPort(), text, String::concat);
              promise.setSuccess();
            }
          }
        };
    channel = new EmbeddedChannel(network, distributor);
  }

  @Test
  void packetsAlternateAcrossRuns() {
    assertThat(List.of(write("aabbccdde"), write("ff"), write("gghh"))).containsOnly(true);
    assertThat(sent).isEqualTo(Map.of(1, "aaddgg", 2, "bbehh", 3, "ccff"));
    assertThat(counters()).extracting(PathCounters::packets).containsExactly(3L, 3L, 2L);
    assertThat(counters()).extracting(PathCounters::bytes).containsExactly(6L, 5L, 4L);
  }

  @Test
  void writesFailOnlyWhileEveryPathIsDown() {
    down.addAll(Set.of(1, 3));
    assertThat(List.of(write("aabbcc"), write("dd"), write("eeff"))).containsOnly(true);
    assertThat(counters()).extracting(PathCounters::errors).containsExactly(2L, 0L, 2L);
    assertThat(warnings).hasSize(2).allMatch(line -> line.startsWith("cannot send to 127.0.0.1:"));
    down.add(2);
    assertThat(write("gghhii")).isFalse();
    down.remove(1);
    assertThat(write("jjkkll")).isTrue();
  }

  @Test
  void writesFailWhenMorePathsAreDownThanTheParityCovers() {
    pathsCovered = 1;
    down.add(1);
    assertThat(write("aabbcc")).isTrue();
    down.add(2);
    assertThat(write("ddeeff")).isFalse();
  }

  private List<PathCounters> counters() {
    return paths.stream().map(OutboundPath::counters).toList();
  }

  private boolean write(String packets) {
    ByteBuf run = Unpooled.copiedBuffer(packets, UTF_8);
    ChannelFuture result =
        channel.writeAndFlush(new PacketRun(run, 2, new InetSocketAddress("127.0.0.1", 1)));
    assertThat(run.refCnt()).isZero();
    return result.isSuccess();
  }
}

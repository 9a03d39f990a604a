package io.anyorder.sender.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.daemon.internal.network.OutboundLink;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.ReferenceCountUtil;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class NetworkDownTest implements Notices {
  private final List<String> warnings = new ArrayList<>();
  private boolean down = true;
  private int sent;

  @Override
  public void say(String line) {}

  @Override
  public void warn(String line) {
    warnings.add(line);
  }

  @Test
  void failedSendsAreCountedAndLoggedOnceAndTrafficResumes() throws Exception {
    var network =
        new ChannelOutboundHandlerAdapter() {
          @Override
          public void write(ChannelHandlerContext ctx, Object packet, ChannelPromise promise) {
            ReferenceCountUtil.release(packet);
            if (down) {
              promise.setFailure(new SocketException("Network is unreachable"));
            } else {
              sent++;
              promise.setSuccess();
            }
          }
        };
    Counters counters = new Counters();
    var destination = new Destination(new InetSocketAddress("127.0.0.1", 9), null, this);
    var link =
        new OutboundLink(
            List.of(destination), new Egress(null, 0, Multicast.DEFAULT), dead -> false, this);
    link.check();
    MessageWriter writer =
        new MessageWriter(new SenderSettings(), link, new CompletableFuture<>(), this);
    SenderSettings settings = new SenderSettings().redundancy(Redundancy.fixed(1, 1));
    EmbeddedChannel channel =
        new EmbeddedChannel(network, new MultisetEncoder(settings, counters), writer);
    channel.freezeTime();
    for (int message = 0; message < 600; message++) {
      down = message < 500;
      writer.send(Unpooled.wrappedBuffer(new byte[10]));
      writer.flush();
      channel.advanceTimeBy(30, TimeUnit.MILLISECONDS);
      channel.runPendingTasks();
    }
    assertThat(link.losses()).isEqualTo(500);
    assertThat(counters.get(Counter.SEND_ERRORS)).isEqualTo(1000);
    assertThat(sent).isEqualTo(200);
    assertThat(warnings).containsExactly("cannot send: Network is unreachable; carrying on");
    channel.finishAndReleaseAll();
  }
}

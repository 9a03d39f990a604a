package io.anyorder.testkit;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The frozen time of any number of embedded channels, on Netty 4.1 as on 4.2. */
public final class VirtualClock {
  private final List<EmbeddedChannel> channels = new ArrayList<>();
  private long now;

  public EmbeddedChannel newChannel(ChannelHandler... handlers) {
    var channel =
        new EmbeddedChannel(
            new ChannelInitializer<EmbeddedChannel>() {
              @Override
              protected void initChannel(EmbeddedChannel registered) {
                // Before any handler can read the time.
                registered.freezeTime();
                registered.pipeline().addLast(handlers);
              }
            });
    channels.add(channel);
    return channel;
  }

  public long nanoTime() {
    return now;
  }

  public void advance(long nanos) {
    now += nanos;
    channels.forEach(channel -> channel.advanceTimeBy(nanos, TimeUnit.NANOSECONDS));
  }
}

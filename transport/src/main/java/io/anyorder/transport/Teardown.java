package io.anyorder.transport;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.FutureListener;
import java.util.concurrent.CompletableFuture;

/**
 * Tells when the handlers behind it have learnt that the channel closed. Netty completes the close
 * future first, and only then lets the codec deliver what it still holds.
 */
final class Teardown extends ChannelInboundHandlerAdapter {
  private final CompletableFuture<Void> done = new CompletableFuture<>();

  @Override
  public void channelUnregistered(ChannelHandlerContext ctx) {
    ctx.fireChannelUnregistered();
    done.complete(null);
  }

  /** Call it only for a closed channel, and not on its loop. A loop that stops ends the wait. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void await(EventLoop loop) {
    FutureListener<Object> giveUp = stopped -> done.complete(null);
    loop.terminationFuture().addListener(giveUp);
    done.join();
    loop.terminationFuture().removeListener(giveUp);
  }
}

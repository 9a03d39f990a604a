package io.anyorder.transport;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.FutureListener;
import java.util.concurrent.CompletableFuture;

/**
 * Signals when the later handlers have seen the channel close. Netty completes the close future
 * first, and only then lets the codec deliver what it still holds.
 */
final class Teardown extends ChannelInboundHandlerAdapter {
  private final CompletableFuture<Void> done = new CompletableFuture<>();

  @Override
  public void channelUnregistered(ChannelHandlerContext ctx) {
    ctx.fireChannelUnregistered();
    done.complete(null);
  }

  /** Call it only for a closed channel, off its event loop. Also returns if the loop stops. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void await(EventLoop loop) {
    FutureListener<Object> giveUp = stopped -> done.complete(null);
    loop.terminationFuture().addListener(giveUp);
    done.join();
    loop.terminationFuture().removeListener(giveUp);
  }
}

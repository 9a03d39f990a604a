package io.anyorder.netty.internal;

import io.anyorder.protocol.internal.Workers;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Codes long blocks on a pool that all channels share, and returns to the channel's event loop. */
final class LoopWorkers implements Workers {
  private static final Executor POOL = newPool();

  private final ChannelHandlerContext ctx;
  private final Consumer<LongConsumer> step;

  private LoopWorkers(ChannelHandlerContext ctx, Consumer<LongConsumer> step) {
    this.ctx = ctx;
    this.step = step;
  }

  /**
   * Returns null for an embedded channel, whose loop no other thread may touch.
   *
   * @param step hands the state machine an input, on the event loop
   */
  static @Nullable Workers of(ChannelHandlerContext ctx, Consumer<LongConsumer> step) {
    return ctx.channel() instanceof EmbeddedChannel ? null : new LoopWorkers(ctx, step);
  }

  private static Executor newPool() {
    int threads = Math.max(1, Runtime.getRuntime().availableProcessors() - 1);
    var pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            30,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("anyorder-coder", true));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  @Override
  public void submit(Runnable work, LongConsumer done) {
    POOL.execute(
        () -> {
          try {
            work.run();
          } catch (RuntimeException | Error failure) {
            onLoop(() -> ctx.fireExceptionCaught(failure));
          }
          onLoop(() -> step.accept(done));
        });
  }

  private void onLoop(Runnable task) {
    try {
      ctx.executor().execute(task);
    } catch (RejectedExecutionException stopped) {
      // The channel is gone, and all that the work held is on the heap.
    }
  }
}

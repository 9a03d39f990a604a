package io.anyorder.netty.internal;

import io.anyorder.protocol.internal.runtime.Workers;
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

/** Codes long blocks on pools that all channels share, and returns to the channel's event loop. */
final class LoopWorkers implements Workers {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final Executor CODERS = newPool("anyorder-coder", CORES - 1);
  private static final Executor SEARCHERS = newPool("anyorder-searcher", CORES / 4);

  private final Executor pool;

  private final ChannelHandlerContext ctx;
  private final Consumer<LongConsumer> step;

  private LoopWorkers(Executor pool, ChannelHandlerContext ctx, Consumer<LongConsumer> step) {
    this.pool = pool;
    this.ctx = ctx;
    this.step = step;
  }

  /**
   * Returns null for an embedded channel, whose loop no other thread may touch.
   *
   * @param step hands the state machine an input, on the event loop
   */
  static @Nullable Workers of(ChannelHandlerContext ctx, Consumer<LongConsumer> step) {
    return ctx.channel() instanceof EmbeddedChannel ? null : new LoopWorkers(CODERS, ctx, step);
  }

  private static Executor newPool(String name, int wanted) {
    int threads = Math.max(1, wanted);
    var pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            30,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory(name, true));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  @Override
  public Workers forSearches() {
    return new LoopWorkers(SEARCHERS, ctx, step);
  }

  @Override
  public void submit(Runnable work, LongConsumer done) {
    pool.execute(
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

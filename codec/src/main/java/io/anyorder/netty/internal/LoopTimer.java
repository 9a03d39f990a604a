package io.anyorder.netty.internal;

import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.channel.ChannelHandlerContext;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls a state machine back at its deadline, on the event loop and by the loop's clock. */
public final class LoopTimer {
  private final EventExecutor executor;
  private final LoopClock clock;
  private final Runnable task;
  private @Nullable ScheduledFuture<?> scheduled;
  private long deadline = Timers.NEVER;

  LoopTimer(ChannelHandlerContext ctx, Runnable action) {
    this(ctx.executor(), action, ctx::fireExceptionCaught);
  }

  public LoopTimer(EventExecutor executor, Runnable action, Consumer<Throwable> onFailure) {
    this.executor = executor;
    clock = new LoopClock(executor);
    task =
        () -> {
          scheduled = null;
          deadline = Timers.NEVER;
          try {
            action.run();
          } catch (Throwable failure) {
            // The failure would otherwise end in the scheduled task's future, which nobody reads.
            onFailure.accept(failure);
          }
        };
  }

  public long now() {
    return clock.now();
  }

  /** An earlier deadline stands: firing early is harmless, and cheaper than rescheduling. */
  public void fireBy(long time) {
    if (time < deadline) {
      cancel();
      deadline = time;
      scheduled = executor.schedule(task, time - now(), TimeUnit.NANOSECONDS);
    }
  }

  void cancel() {
    if (scheduled != null) {
      scheduled.cancel(false);
      scheduled = null;
    }
    deadline = Timers.NEVER;
  }
}

package io.anyorder.netty.internal;

import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOutboundInvoker;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a state machine on an event loop: it hands the machine the time, flushes the channels that
 * the machine wrote to, and sets the timer. All methods but {@link #call} belong to the loop.
 */
public final class LoopDriver {
  /** A state machine with its glue to the sockets. */
  public interface Machine {
    /** Does all that is due, and {@linkplain LoopDriver#write writes} the resulting packets. */
    void transmit(long now);

    /** The packets have been flushed. Listeners may be called from here, and may run the driver. */
    default void flushed() {}

    long deadline(long now);
  }

  private final EventExecutor loop;
  private final Machine machine;
  private final LoopTimer timer;
  private final Set<ChannelOutboundInvoker> unflushed = new LinkedHashSet<>();
  private @Nullable Runnable afterRun;
  private boolean isRunning;
  private boolean mustRunAgain;
  private boolean isStopped;

  /** {@code onFailure} gets what the machine throws when the timer runs it. */
  public LoopDriver(EventExecutor loop, Machine machine, Consumer<Throwable> onFailure) {
    this.loop = loop;
    this.machine = machine;
    timer = new LoopTimer(loop, this::run, onFailure);
  }

  public long now() {
    return timer.now();
  }

  /** Writes to a channel, which the current or the next run flushes. */
  public ChannelFuture write(ChannelOutboundInvoker channel, Object message) {
    unflushed.add(channel);
    return channel.write(message);
  }

  /** From any thread: hands {@code input} the time on the loop, and then runs the machine. */
  public Future<?> call(LongConsumer input) {
    return loop.submit(
        () -> {
          input.accept(now());
          run();
        });
  }

  /** Runs the machine. A call from inside a run only asks for another one. */
  public void run() {
    mustRunAgain = isRunning;
    if (isRunning || isStopped) {
      return;
    }
    isRunning = true;
    try {
      machine.transmit(now());
      flush();
      machine.flushed();
    } finally {
      isRunning = false;
    }
    if (afterRun != null) {
      stop(afterRun);
    } else {
      long now = now();
      timer.fireBy(mustRunAgain ? now : machine.deadline(now));
    }
  }

  boolean isRunning() {
    return isRunning;
  }

  /** Never runs the machine again. {@code cleanUp} runs at once, or else after the current run. */
  void stop(Runnable cleanUp) {
    isStopped = true;
    timer.cancel();
    afterRun = isRunning ? cleanUp : null;
    if (!isRunning) {
      cleanUp.run();
    }
  }

  /** A flush may close a channel, and that may write to another. */
  private void flush() {
    while (!unflushed.isEmpty()) {
      ChannelOutboundInvoker channel = unflushed.iterator().next();
      unflushed.remove(channel);
      channel.flush();
    }
  }
}

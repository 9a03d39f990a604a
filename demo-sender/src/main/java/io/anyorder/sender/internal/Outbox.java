package io.anyorder.sender.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A source's way into the channel. It holds the source back to the pace of the link. */
public final class Outbox extends ChannelInboundHandlerAdapter {
  private final InetSocketAddress recipient;
  private final CompletableFuture<?> stop;
  private final Throttle errors;
  private final ChannelFutureListener onWritten = this::written;
  private final AtomicLong failures = new AtomicLong();
  private final AtomicLong unanswered = new AtomicLong();
  private @Nullable Channel channel;

  Outbox(InetSocketAddress recipient, CompletableFuture<?> stop, Notices notices) {
    this.recipient = recipient;
    this.stop = stop;
    errors = new Throttle(notices::warn, 1);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    channel = ctx.channel();
  }

  Channel channel() {
    return requireNonNull(channel);
  }

  ByteBuf buffer(int capacity) {
    return channel().alloc().buffer(capacity);
  }

  boolean isStopping() {
    return stop.isDone();
  }

  /** Sleeps, but wakes at once for a stop. */
  void pause(Duration time) {
    stop.thenApply(unused -> true)
        .completeOnTimeout(false, time.toNanos(), TimeUnit.NANOSECONDS)
        .join();
  }

  void awaitStop() {
    stop.join();
  }

  /** Takes ownership of the message, and waits while the queue is full. */
  void send(ByteBuf message) throws InterruptedException {
    add(message);
    if (!channel().isWritable()) {
      flush();
      await(() -> channel().isWritable());
    }
  }

  /** Takes ownership of the message, full queue or not. */
  @SuppressWarnings("FutureReturnValueIgnored")
  void add(ByteBuf message) {
    unanswered.incrementAndGet();
    channel().write(new DatagramPacket(message, recipient)).addListener(onWritten);
  }

  void flush() {
    channel().flush();
  }

  /** Waits until every message so far has left or failed. */
  void awaitSent() throws InterruptedException {
    flush();
    await(() -> unanswered.get() == 0);
  }

  /** The messages of which some packet could not be sent. */
  long failures() {
    return failures.get();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ctx) {
    wake();
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    wake();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    errors.warn(() -> "network error: " + Text.reason(cause));
  }

  private void written(ChannelFuture result) {
    if (!result.isSuccess()) {
      failures.incrementAndGet();
      errors.warn(() -> "cannot send: " + Text.reason(result.cause()) + "; carrying on");
    }
    if (unanswered.decrementAndGet() == 0) {
      wake();
    }
  }

  private synchronized void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean() && channel().isOpen()) {
      wait();
    }
  }

  private synchronized void wake() {
    notifyAll();
  }
}

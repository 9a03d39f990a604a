package io.anyorder.sender.internal.source;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.network.OutboundLink;
import io.anyorder.daemon.internal.network.PathDownException;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.fec.internal.kernel.KernelChooser;
import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** A source's way into the channel. It holds the source back to the pace of the link. */
public final class MessageWriter extends ChannelInboundHandlerAdapter {
  /** More than are ever awaited at once. */
  private static final int MAX_ANSWERS = 64;

  private final BlockingQueue<byte[]> answers = new ArrayBlockingQueue<>(MAX_ANSWERS);
  private final SenderSettings settings;
  private final InetSocketAddress recipient;
  private final CompletableFuture<?> stop;
  private final Throttle errors;
  private final ChannelFutureListener onWritten = this::written;
  private final OutboundLink link;
  private final AtomicLong unanswered = new AtomicLong();
  private @Nullable Channel channel;

  public MessageWriter(
      SenderSettings settings, OutboundLink link, CompletableFuture<?> stop, Notices notices) {
    this.settings = settings;
    this.link = link;
    // To the encoder this only names the flow: the distributor addresses each packet.
    recipient = link.paths().get(0).address();
    this.stop = stop;
    errors = new Throttle(notices::warn, 1);
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    channel = ctx.channel();
  }

  public Channel channel() {
    return requireNonNull(channel);
  }

  public InetSocketAddress recipient() {
    return recipient;
  }

  public SenderSettings settings() {
    return settings;
  }

  public OutboundLink link() {
    return link;
  }

  /** For an input that is better left unread than sent nowhere. */
  public void requireLink() throws IOException, InterruptedException {
    if (!link.awaitUsable()) {
      throw new IOException("nothing was sent, since nothing can leave this machine");
    }
  }

  public ByteBuf buffer(int capacity) {
    return channel().alloc().buffer(capacity);
  }

  public boolean isStopping() {
    return stop.isDone();
  }

  /** Sleeps, but wakes at once for a stop. */
  public void pause(Duration time) {
    stop.thenApply(unused -> true)
        .completeOnTimeout(false, time.toNanos(), TimeUnit.NANOSECONDS)
        .join();
  }

  void awaitStop() {
    stop.join();
  }

  /**
   * Takes ownership of the message. It waits while the queue is full, and a little for the link.
   */
  public void send(ByteBuf message) throws InterruptedException {
    link.awaitUsable();
    add(message);
    if (!channel().isWritable()) {
      flush();
      await(() -> channel().isWritable());
    }
  }

  /** Takes ownership of the message, full queue or not. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void add(ByteBuf message) {
    unanswered.incrementAndGet();
    link.messageBegun();
    channel().write(new DatagramPacket(message, recipient)).addListener(onWritten);
  }

  public void flush() {
    channel().flush();
  }

  /** Waits until every message so far has left or failed. */
  public void awaitSent() throws InterruptedException {
    flush();
    await(() -> unanswered.get() == 0);
  }

  /** Stands for a message that cannot be sent, which the receiver will report as lost. */
  void skip() throws InterruptedException {
    afterAllMessages((sender, now) -> sender.skipMessage(recipient));
  }

  /** Says how many bytes the default cover should be sized for. */
  public void expect(long bytes) throws InterruptedException {
    KernelChooser.expect(bytes);
    afterAllMessages((sender, now) -> sender.expect(recipient, bytes));
  }

  /** Sends these in the side flow, after every message so far, and waits until they have left. */
  public void sendAsides(List<byte[]> asides) throws InterruptedException {
    var last = new CompletableFuture<Void>();
    afterAllMessages(
        (sender, now) -> {
          for (int i = 0; i < asides.size(); i++) {
            sender.sendAside(
                recipient, asides.get(i), i + 1 < asides.size() ? new CompletableFuture<>() : last);
          }
        });
    CompletableFuture<?> over = last.whenComplete((sent, failure) -> wake());
    await(() -> last.isDone() || over.isDone());
  }

  /** The receiver's answers to asides. */
  public BlockingQueue<byte[]> answers() {
    return answers;
  }

  private void afterAllMessages(ObjLongConsumer<Sender> action) throws InterruptedException {
    awaitSent();
    MultisetEncoder encoder = channel().pipeline().get(MultisetEncoder.class);
    channel().eventLoop().submit(() -> encoder.use(action)).sync();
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
    if (!(cause instanceof IOException)) {
      // A fault in coding leaves a block without its parity.
      link.messageBegun();
      link.messageFinished(false);
    }
  }

  private void written(ChannelFuture result) {
    link.messageFinished(result.isSuccess());
    if (!result.isSuccess() && !(result.cause() instanceof PathDownException)) {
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

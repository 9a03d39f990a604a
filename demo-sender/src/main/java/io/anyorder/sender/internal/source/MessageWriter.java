package io.anyorder.sender.internal.source;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.PathDownException;
import io.anyorder.common.internal.status.FileProgress;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.netty.internal.PacketBatcher;
import io.anyorder.netty.internal.SenderDriver;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A source's handle on its flow, for any thread. It holds the source back to the pace of the link.
 */
public final class MessageWriter implements FlowWriter {
  /** More answers than are ever awaited at once. */
  private static final int MAX_ANSWERS = 64;

  private record Attached(Channel channel, SenderDriver driver, SenderDriver.ChannelFlow flow) {}

  private final FlowPlan plan;
  private final OutboundLink link;
  private final Counters counters;
  private final CompletableFuture<?> stop;

  private final Throttle errors;
  private final Allowance.Claim claim;
  private final long maxQueueLimit;

  private final BlockingQueue<byte[]> answers = new ArrayBlockingQueue<>(MAX_ANSWERS);

  /** Messages on their way to the event loop. */
  private final Queue<Message> added = new ConcurrentLinkedQueue<>();

  private final AtomicLong unfinished = new AtomicLong();

  /** The footprint of the added messages, and of the flow's queue when that was last counted. */
  private final AtomicLong queuedBytes = new AtomicLong();

  private long bytesInFlow;
  private volatile long queueLimit;
  private volatile @Nullable Attached attached;
  private volatile Runnable onWritable = () -> {};
  private volatile @Nullable FileProgress fileUnderWay;
  private volatile boolean sourceCanWait = true;
  private volatile boolean isFull;
  private volatile boolean isDrained;

  MessageWriter(
      FlowPlan plan,
      OutboundLink link,
      Counters counters,
      CompletableFuture<?> stop,
      Throttle errors,
      Allowance.Claim claim) {
    this.plan = plan;
    this.link = link;
    this.counters = counters;
    this.stop = stop;
    this.errors = errors;
    this.claim = claim;
    maxQueueLimit = plan.link().defaultQueueLimit();
    queueLimit = maxQueueLimit;
  }

  public Channel channel() {
    return attached().channel;
  }

  @Override
  public FlowPlan plan() {
    return plan;
  }

  @Override
  public long flowId() {
    return attached().flow.handle().id;
  }

  public OutboundLink link() {
    return link;
  }

  @Override
  public long nanoTime() {
    return System.nanoTime();
  }

  @Override
  public boolean isLinkUp() {
    return link.isSufficient();
  }

  @Override
  public void checkLink() throws InterruptedException {
    link.checkUntilKnown();
  }

  @Override
  public long linkLosses() {
    return link.losses();
  }

  /** Throws if no path works, for an input that is better left unread than sent nowhere. */
  public void requireLink() throws IOException, InterruptedException {
    if (!link.awaitUsable()) {
      throw new IOException("nothing was sent, since nothing can leave this machine");
    }
  }

  @Override
  public ByteBuf buffer(int capacity) {
    return channel().alloc().buffer(capacity);
  }

  /** The long file that the source is reading, if any. */
  public Optional<FileProgress> fileUnderWay() {
    return Optional.ofNullable(fileUnderWay);
  }

  @Override
  public void setFileUnderWay(@Nullable FileProgress file) {
    fileUnderWay = file;
  }

  @Override
  public boolean isStopping() {
    return stop.isDone();
  }

  @Override
  public void pause(Duration time) {
    stop.thenApply(unused -> true)
        .completeOnTimeout(false, time.toNanos(), TimeUnit.NANOSECONDS)
        .join();
  }

  public void awaitStop() {
    stop.join();
  }

  /** False from when the queue passes its limit until half of it has left. */
  public boolean isWritable() {
    return !isFull;
  }

  /** Keeps the queue long while other flows are busy, for a source that drops what does not fit. */
  void keepWholeQueue() {
    sourceCanWait = false;
  }

  /** See {@link OutboundFlow#isCongested}. Call it on the event loop. */
  boolean isCongested() {
    return attached().flow.handle().isCongested();
  }

  /** Sets the listener that runs on the event loop when the flow becomes writable again. */
  public void onWritable(Runnable listener) {
    onWritable = listener;
  }

  @Override
  public void send(ByteBuf message) throws InterruptedException {
    link.awaitUsable();
    add(message);
    awaitWritable();
  }

  /** Waits while the queue is full. */
  public void awaitWritable() throws InterruptedException {
    if (isFull) {
      await(this::isWritable);
    }
  }

  /** Takes ownership of the message, even if the queue is full. */
  public void add(ByteBuf body) {
    Message message = new Message(body);
    unfinished.incrementAndGet();
    link.messageBegun();
    boolean becomesFull = queuedBytes.addAndGet(message.footprint()) > queueLimit && !isFull;
    added.add(message);
    if (becomesFull) {
      isFull = true;
      flush();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each message hears its own outcome.
  @Override
  public void flush() {
    if (channel().eventLoop().inEventLoop()) {
      attached().driver.run();
    } else {
      attached().driver.call(now -> {});
    }
  }

  /** Waits until every message so far has left or failed. */
  public void awaitSent() throws InterruptedException {
    flush();
    await(() -> unfinished.get() == 0);
  }

  /** Stands for a message that cannot be sent, which the receiver will report as lost. */
  void skip() throws InterruptedException {
    afterAllMessages(OutboundFlow::skipMessage);
  }

  @Override
  public void expect(long bytes) throws InterruptedException {

    afterAllMessages(flow -> flow.expectBytes(bytes));
  }

  @Override
  public void sendControlMessages(List<byte[]> bodies) throws InterruptedException {
    afterAllMessages(
        flow -> {
          unfinished.addAndGet(bodies.size());
          bodies.forEach(body -> flow.sendControlMessage(body, failure -> finishOne()));
        });
    awaitSent();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // They are repeated anyway.
  @Override
  public void sendBackgroundMessages(List<byte[]> bodies) {
    attached().driver.call(now -> attached().flow.handle().sendBackgroundMessages(bodies));
  }

  @Override
  public byte @Nullable [] awaitAnswer(Duration timeout) throws InterruptedException {
    return answers.poll(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Sends a heartbeat, unless the flow has something else to send. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void sendHeartbeat() {
    attached().driver.call(attached().flow.handle()::sendHeartbeatAt);
  }

  /** Sends all messages and the end marker, and waits until the socket has answered for them. */
  public void end() throws InterruptedException {
    attached()
        .driver
        .call(
            now -> {
              beforeTransmit(now);
              attached().flow.handle().end();
            })
        .sync();
    await(() -> isDrained);
  }

  /** Sends all messages, and then falls silent without an end marker. */
  public void abandon() throws InterruptedException {
    afterAllMessages(flow -> flow.abandon(new IOException("its input failed")));
  }

  void attach(Channel channel, SenderDriver driver, SenderDriver.Paths paths) {
    SenderDriver.ChannelFlow flow = driver.open(plan, counters, paths);
    flow.handle().onAnswer(answers::offer);
    attached = new Attached(channel, driver, flow);
  }

  void beforeTransmit(long now) {
    for (Message message; (message = added.poll()) != null; ) {
      bytesInFlow += message.footprint();
      attached().flow.write(message, now);
    }
  }

  void afterTransmit() {
    long remaining = attached().flow.handle().queuedBytes();
    long queued = queuedBytes.addAndGet(remaining - bytesInFlow);
    bytesInFlow = remaining;
    if (sourceCanWait) {
      claim.hold(queued);
      queueLimit = Math.min(maxQueueLimit, claim.limit());
    }
    if (!isDrained && attached().flow.handle().isFinished() && !attached().driver.hasBacklog()) {
      isDrained = true;
      wake();
    } else if (isFull && queued <= queueLimit / 2) {
      isFull = false;
      wake();
      onWritable.run();
    }
  }

  private void afterAllMessages(Consumer<OutboundFlow> action) throws InterruptedException {
    awaitSent();
    attached().driver.call(now -> action.accept(attached().flow.handle())).sync();
  }

  private void finishOne() {
    if (unfinished.decrementAndGet() == 0) {
      wake();
    }
  }

  private synchronized void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean() && channel().isOpen()) {
      wait();
    }
  }

  synchronized void wake() {
    notifyAll();
  }

  private Attached attached() {
    return requireNonNull(attached);
  }

  private final class Message extends PacketBatcher.TrackedMessage {
    Message(ByteBuf body) {
      super(body);
    }

    @Override
    protected void succeeded() {
      link.messageFinished(true);
      finishOne();
    }

    @Override
    public void failed(Throwable cause) {
      link.messageFinished(false);
      if (!(cause instanceof PathDownException)) {
        errors.warn(() -> "cannot send: " + Text.reason(cause) + "; carrying on");
      }
      finishOne();
    }
  }
}

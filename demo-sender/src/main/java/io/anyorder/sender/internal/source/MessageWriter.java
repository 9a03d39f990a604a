package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.PathDownException;
import io.anyorder.common.internal.status.Status;
import io.anyorder.netty.internal.PacketBatcher;
import io.anyorder.netty.internal.SenderDriver;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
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

  /** How often a waiting source looks whether its wait has become hopeless. */
  private static final long CHECK_MILLIS = 100;

  /** What {@link #linkLosses} was before this flow began. */
  public final long linkLossesAtStart;

  private final WayBackWatch watch;
  private final Channel channel;
  private final SenderDriver driver;
  private final SenderDriver.ChannelFlow flow;

  private final FlowPlan plan;
  private final OutboundLink link;

  private final CountDownLatch stop;

  private final Status status;
  private final Allowance.Claim claim;
  private final long maxQueueLimit;

  private final BlockingQueue<byte[]> answers = new ArrayBlockingQueue<>(MAX_ANSWERS);

  /** Messages on their way to the event loop. */
  private final Queue<Message> added = new ConcurrentLinkedQueue<>();

  private final AtomicLong unfinished = new AtomicLong();
  private final Activity activity = new Activity();

  /** The footprint of the added messages, and of the flow's queue when that was last counted. */
  private final AtomicLong queuedBytes = new AtomicLong();

  private long bytesInFlow;
  private volatile long queueLimit;

  private volatile Runnable onWritable = () -> {};

  private volatile boolean sourceCanWait = true;
  private volatile boolean isFull;
  private volatile boolean isDrained;

  /** What the receiver has said, as of the event loop's latest turn. */
  private volatile Receipt receipt = Receipt.NONE;

  private volatile boolean waitsForReceiver;
  private volatile boolean needsNoReceipt;
  private volatile @Nullable IOException failure;

  MessageWriter(
      SendSocket.Bound socket,
      SenderDriver.ChannelFlow flow,
      FlowPlan plan,
      CountDownLatch stop,
      Status status,
      Allowance.Claim claim) {
    this.plan = plan;
    link = socket.link();
    channel = socket.channel();
    driver = socket.driver();
    watch = socket.watch();
    this.flow = flow;
    this.stop = stop;
    this.status = status;
    this.claim = claim;
    maxQueueLimit = plan.link().defaultQueueLimit();
    queueLimit = maxQueueLimit;
    linkLossesAtStart = link.losses();
    flow.handle().onAnswer(answers::offer);
  }

  public Channel channel() {
    return channel;
  }

  @Override
  public FlowPlan plan() {
    return plan;
  }

  @Override
  public long flowId() {
    return flow.handle().id;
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
    return switch (wayBack()) {
      case OPEN -> true;
      case NONE -> !hasAnswered() && link.isSufficient();
      case ASKING -> link.isSufficient();
      case INTERRUPTED, REFUSED -> false;
    };
  }

  @Override
  public WayBack wayBack() {
    return watch.wayBack();
  }

  @Override
  public boolean hasAnswered() {
    return watch.hasAnswered();
  }

  @Override
  public void awaitWayBack() throws InterruptedException {
    if (plan.link().asking().findsRate()) {
      awaitFirstAnswer();
    }
  }

  @Override
  public void awaitFirstAnswer() throws InterruptedException {
    await(() -> hasAnswered() || wayBack() == WayBack.NONE);
  }

  @Override
  public Duration roundTrip() {
    return watch.roundTrip();
  }

  @Override
  public boolean isReceiverBehind() {
    return receipt.isBehind() && wayBack() == WayBack.OPEN;
  }

  @Override
  public boolean isDropped() {
    return receipt.isDropped();
  }

  public Receipt receipt() {
    return receipt;
  }

  @Override
  public boolean hasGivenUp() {
    return failure != null;
  }

  /** Throws if it has given up on the receiver while something was not confirmed. */
  public void requireReceiver() throws IOException {
    IOException cause = failure;
    if (cause != null && !needsNoReceipt) {
      throw cause;
    }
  }

  /** See {@link Source#waitsForReceiver}. */
  public void setWaitsForReceiver(boolean value) {
    waitsForReceiver = value;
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

  @Override
  public Activity activity() {
    return activity;
  }

  @Override
  public boolean isStopping() {
    return stop.getCount() == 0 || failure != null;
  }

  @Override
  public void pause(Duration time) throws InterruptedException {
    stop.await(time.toNanos(), TimeUnit.NANOSECONDS);
  }

  public void awaitStop() throws InterruptedException {
    stop.await();
  }

  /** The memory of the messages that are not yet in packets. */
  public long queuedBytes() {
    return queuedBytes.get();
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
    return flow.handle().isCongested();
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
      driver.run();
    } else {
      driver.call(now -> {});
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
    afterAllMessages(handle -> handle.expectBytes(bytes));
  }

  @Override
  public void sendControlMessages(List<byte[]> bodies) throws InterruptedException {
    afterAllMessages(
        handle -> {
          unfinished.addAndGet(bodies.size());
          bodies.forEach(body -> handle.sendControlMessage(body, failure -> finishOne()));
        });
    awaitSent();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // They are repeated anyway.
  @Override
  public void sendBackgroundMessages(List<byte[]> bodies) {
    driver.call(now -> flow.handle().sendBackgroundMessages(bodies));
  }

  @Override
  public byte @Nullable [] awaitAnswer(Duration timeout) throws InterruptedException {
    return answers.poll(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Sends a heartbeat, unless the flow has something else to send. */
  void sendHeartbeat(long now) {
    flow.handle().sendHeartbeatAt(now);
  }

  /**
   * Sends all messages and the end marker, and waits until the socket has answered for them, and
   * the receiver if it can.
   *
   * @param isInputSafe whether nothing is lost if the receiver never hears of the rest
   */
  public void end(boolean isInputSafe) throws InterruptedException {
    waitsForReceiver = false;
    needsNoReceipt = isInputSafe;
    driver
        .call(
            now -> {
              beforeTransmit(now);
              flow.handle().end();
            })
        .sync();
    await(() -> isDrained);
  }

  /** Sends all messages, and then falls silent without an end marker. */
  public void abandon() throws InterruptedException {
    awaitSent();
    await(() -> !receipt.hasMessages());
    driver.call(now -> flow.handle().abandon(new IOException("its input failed"), now)).sync();
  }

  void beforeTransmit(long now) {
    for (Message message; (message = added.poll()) != null; ) {
      bytesInFlow += message.footprint();
      flow.write(message, now);
    }
  }

  void afterTransmit() {
    long remaining = flow.handle().queuedBytes();
    long queued = queuedBytes.addAndGet(remaining - bytesInFlow);
    bytesInFlow = remaining;
    Receipt latest = Receipt.of(flow.handle().unconfirmed());
    if (failure == null && !latest.equals(receipt)) {
      receipt = latest;
    }
    if (sourceCanWait) {
      claim.hold(queued);
      queueLimit = Math.min(maxQueueLimit, claim.limit());
    }
    if (!isDrained && flow.handle().isFinished() && !driver.hasBacklog()) {
      isDrained = true;
      wake();
    } else if (isFull && queued <= queueLimit / 2) {
      isFull = false;
      wake();
      onWritable.run();
    }
  }

  /** Gives up its share of the queues. */
  void release() {
    claim.hold(0);
  }

  private void afterAllMessages(Consumer<OutboundFlow> action) throws InterruptedException {
    awaitSent();
    driver.call(now -> action.accept(flow.handle())).sync();
  }

  private void finishOne() {
    if (unfinished.decrementAndGet() == 0) {
      wake();
    }
  }

  private void await(BooleanSupplier condition) throws InterruptedException {
    while (!isMetSoon(condition) && channel().isOpen() && failure == null) {
      String problem = reasonToGiveUp();
      if (problem != null) {
        giveUp(new IOException(problem));
      }
    }
  }

  @SuppressWarnings("WaitNotInLoop") // The caller loops, and must not hold the lock meanwhile.
  private synchronized boolean isMetSoon(BooleanSupplier condition) throws InterruptedException {
    if (!condition.getAsBoolean() && failure == null) {
      wait(CHECK_MILLIS);
    }
    return condition.getAsBoolean();
  }

  private @Nullable String reasonToGiveUp() {
    if (!waitsForReceiver && watch.hasRefusedForLong()) {
      return watch.describeRefusal();
    }
    boolean isUnheard = wayBack() == WayBack.REFUSED || wayBack() == WayBack.INTERRUPTED;
    return isUnheard && (isStopping() || needsNoReceipt)
        ? "stopped before the receiver had confirmed all input"
        : null;
  }

  private void giveUp(IOException cause) throws InterruptedException {
    needsNoReceipt |= isStopping() && queuedBytes() == 0 && !receipt.hasMessages();
    failure = cause;
    driver.call(now -> flow.handle().abandon(cause, now)).sync();
  }

  synchronized void wake() {
    notifyAll();
  }

  private final class Message extends PacketBatcher.TrackedMessage {
    private final int bytes;

    Message(ByteBuf body) {
      super(body);
      bytes = body.readableBytes();
    }

    @Override
    protected void succeeded() {
      link.messageFinished(true);
      finishOne();
    }

    @Override
    public void failed(Throwable cause) {
      link.messageFinished(false);
      boolean goesAgain = failure == null && hasAnswered() && flow.handle().unconfirmed() != null;
      status.add(Metric.BYTES_UNSENT, goesAgain ? 0 : bytes);
      if (!(cause instanceof PathDownException) && failure == null) {
        status.warn(Problem.NETWORK, "cannot send: " + Text.reason(cause) + "; carrying on");
      }
      finishOne();
    }
  }
}

package io.anyorder.netty.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.internal.logging.InternalLogger;
import io.netty.util.internal.logging.InternalLoggerFactory;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The inbound half of the codec: a shell that hands a {@link Receiver} datagrams and the time. */
public final class MultisetDecoder extends ChannelInboundHandlerAdapter {
  private static final InternalLogger LOG =
      InternalLoggerFactory.getInstance(MultisetDecoder.class);

  /** Netty reads datagrams into buffers of this size, and silently cuts longer ones. */
  private static final int NETTY_READ_SIZE = 2048;

  private static final int MAX_DATAGRAM = 65_536;

  private final ReceiverSettings settings;
  private final Counters counters;
  private final Function<ChannelHandlerContext, FlowListener> listeners;

  /** Steps asked for by a listener, which must wait until the receiver has returned. */
  private final ArrayDeque<Runnable> deferred = new ArrayDeque<>(0);

  private final AtomicLong bufferedBytes = new AtomicLong();
  private byte[] packet = new byte[NETTY_READ_SIZE];
  private volatile @Nullable Receiver receiver;
  private @Nullable LoopTimer alarm;
  private @Nullable ReadClock readClock;
  private @Nullable MultisetEncoder encoder;
  private boolean busy;
  private boolean warnedOfTruncation;

  public MultisetDecoder(
      ReceiverSettings settings,
      Counters counters,
      Function<ChannelHandlerContext, FlowListener> listeners) {
    this.settings = settings;
    this.counters = counters;
    this.listeners = listeners;
  }

  /** Names the other half of a two-way codec, whose replies arrive here. */
  public void passRepliesTo(MultisetEncoder other) {
    encoder = other;
  }

  /** What counts against the memory limit. Any thread may ask. */
  public long bufferedBytes() {
    return bufferedBytes.get();
  }

  /** See {@link Receiver#isAwaited}. Any thread may ask. */
  public boolean isAwaited() {
    Receiver running = receiver;
    return running != null && running.isAwaited();
  }

  /** Any thread may read it. It is empty until the handler is in a pipeline. */
  public LossMargin margin() {
    Receiver running = receiver;
    return running == null ? new LossMargin() : running.margin();
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    receiver =
        new Receiver(
            settings,
            counters,
            ctx.alloc(),
            listeners.apply(ctx),
            LoopWorkers.of(ctx, this::afterDecoding),
            (datagram, to) -> reply(ctx, datagram, to));

    alarm = new LoopTimer(ctx, () -> step(() -> receiver().handleTimeout(now())));
    readClock = new ReadClock(ctx.executor(), alarm::now);
    step(() -> receiver().restore(now()));
    if (readSize(ctx) == NETTY_READ_SIZE && ctx.channel() instanceof DatagramChannel channel) {
      FixedRecvByteBufAllocator small = channel.config().getRecvByteBufAllocator();
      channel
          .config()
          .setRecvByteBufAllocator(
              new FixedRecvByteBufAllocator(MAX_DATAGRAM)
                  .maxMessagesPerRead(small.maxMessagesPerRead()));
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    if (!(message instanceof DatagramPacket datagram)) {
      ctx.fireChannelRead(message);
    } else if (busy) {
      deferred.add(() -> read(ctx, datagram));
    } else {
      // The same as step(), without a lambda for each packet.
      busy = true;
      try {
        read(ctx, datagram);
      } finally {
        finishStep();
      }
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    step(
        () -> {
          try {
            receiver().finish(now());
          } finally {
            ctx.fireChannelInactive();
          }
        });
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    step(() -> receiver().finish(now()));
  }

  private void read(ChannelHandlerContext ctx, DatagramPacket datagram) {
    int length = Math.min(datagram.content().readableBytes(), MAX_DATAGRAM);
    if (length > packet.length) {
      packet = new byte[MAX_DATAGRAM];
    }
    datagram.content().readBytes(packet, 0, length);
    // Only a packet handed straight from one pipeline to another has no sender.
    InetSocketAddress sender = datagram.sender() != null ? datagram.sender() : datagram.recipient();
    datagram.release();
    if (encoder != null && encoder.handleReply(packet, length)) {
      return;
    }
    Counter fault =
        receiver().handlePacket(packet, length, sender, requireNonNull(readClock).now());
    boolean damaged = fault == Counter.PACKETS_CORRUPT || fault == Counter.PACKETS_UNAUTHENTICATED;
    if (damaged && Header.looksLikePacket(packet, length)) {
      checkForTruncation(ctx, length);
    }
  }

  private void checkForTruncation(ChannelHandlerContext ctx, int length) {
    if (length != readSize(ctx)) {
      return;
    }
    counters.increment(Counter.PACKETS_TRUNCATED);
    if (!warnedOfTruncation) {
      warnedOfTruncation = true;
      LOG.warn(
          "Packets are being cut at {} bytes, the size of the channel's read buffer. Raise"
              + " ChannelOption.RECVBUF_ALLOCATOR to the sender's MTU.",
          length);
    }
  }

  @SuppressWarnings("deprecation") // Only the old handle type tells the size of a read.
  private static int readSize(ChannelHandlerContext ctx) {
    RecvByteBufAllocator allocator = ctx.channel().config().getRecvByteBufAllocator();
    return allocator instanceof FixedRecvByteBufAllocator ? allocator.newHandle().guess() : -1;
  }

  private void afterDecoding(LongConsumer done) {
    step(
        () -> {
          done.accept(now());
          receiver().handleTimeout(now());
        });
  }

  /** A reply that cannot leave is as good as lost, which its sender allows for. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private static void reply(ChannelHandlerContext ctx, byte[] datagram, InetSocketAddress to) {
    if (ctx.channel().isOpen()) {
      ctx.writeAndFlush(new DatagramPacket(Unpooled.wrappedBuffer(datagram), to));
    }
  }

  private void step(Runnable action) {
    deferred.add(action);
    if (!busy) {
      busy = true;
      finishStep();
    }
  }

  private void finishStep() {
    try {
      while (!deferred.isEmpty()) {
        deferred.remove().run();
      }
    } finally {
      busy = false;
    }
    bufferedBytes.lazySet(receiver().bufferedBytes());
    long deadline = receiver().deadline();
    if (deadline == Timers.NEVER) {
      requireNonNull(alarm).cancel();
    } else {
      requireNonNull(alarm).fireBy(deadline);
    }
  }

  private Receiver receiver() {
    return requireNonNull(receiver);
  }

  private long now() {
    requireNonNull(readClock).expire();
    return requireNonNull(alarm).now();
  }
}

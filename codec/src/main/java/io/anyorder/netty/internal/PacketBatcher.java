package io.anyorder.netty.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Writes packets to the channel, in runs where it takes them, and completes each message's promise
 * once the channel has answered for all of its packets. Packets are numbered in the order written,
 * which is also the order of the answers.
 */
final class PacketBatcher {
  /** A flow's way out, which remembers the last of its packets that failed. */
  final class PeerRoute implements Route {
    private final InetSocketAddress recipient;
    private long failedBelow;
    private @Nullable Throwable failure;

    PeerRoute(InetSocketAddress recipient) {
      this.recipient = recipient;
    }

    @Override
    public void send(byte[] packet, int length) {
      append(this, packet, length);
    }
  }

  /** A message and the promise of its write. */
  final class Write extends OutboundMessage {
    private final ChannelPromise promise;
    private @Nullable PeerRoute route;
    private long firstPacket;
    private long packetsEnd;

    Write(InetSocketAddress recipient, ByteBuf body, ChannelPromise promise) {
      super(recipient, body);
      this.promise = promise;
    }

    @Override
    protected void begun(Route via) {
      route = (PeerRoute) via;
      firstPacket = written;
    }

    @Override
    public void sent() {
      packetsEnd = written;
      unanswered.add(this);
    }

    @Override
    public void failed(Throwable cause) {
      promise.tryFailure(cause);
    }

    private void complete() {
      PeerRoute via = requireNonNull(route);
      if (via.failedBelow > firstPacket) {
        failed(requireNonNull(via.failure));
      } else {
        promise.trySuccess();
      }
    }
  }

  private final ChannelHandlerContext ctx;
  private final Counters counters;
  private final Runnable onAnswer;
  private final int maxRunPackets;
  private final RunShape shape;
  private final ArrayDeque<Write> unanswered = new ArrayDeque<>();

  private long written;
  private long answered;
  private long flushed;

  private @Nullable ByteBuf run;
  private @Nullable PeerRoute runRoute;

  /** {@code onAnswer} runs whenever the channel has answered for all that it was given. */
  PacketBatcher(ChannelHandlerContext ctx, int batch, Counters counters, Runnable onAnswer) {
    this.ctx = ctx;
    this.counters = counters;
    this.onAnswer = onAnswer;
    boolean takesRuns = Boolean.TRUE.equals(ctx.channel().attr(PacketRun.ACCEPTED).get());
    maxRunPackets = takesRuns ? batch : 1;
    shape = new RunShape(maxRunPackets);
  }

  /** The packets that the channel has not yet sent or failed. */
  int backlog() {
    return (int) (written - answered);
  }

  void flush() {
    writeRun();
    if (flushed < written) {
      flushed = written;
      ctx.flush();
    }
    completeWrites();
  }

  private void append(PeerRoute route, byte[] packet, int length) {
    if (route != runRoute) {
      writeRun();
    }
    while (!shape.tryAdd(length)) {
      writeRun();
    }
    ByteBuf buffer = run;
    if (buffer == null) {
      buffer = ctx.alloc().ioBuffer(Math.min(length * maxRunPackets, PacketRun.MAX_BYTES));
      run = buffer;
      runRoute = route;
    }
    buffer.writeBytes(packet, 0, length);
    written++;
    if (shape.isFull()) {
      writeRun();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // addListener returns the future it is called on.
  private void writeRun() {
    ByteBuf buffer = run;
    if (buffer == null) {
      return;
    }
    PeerRoute route = requireNonNull(runRoute);
    int packets = shape.packets();
    int packetSize = shape.packetSize();
    long end = written;
    run = null;
    shape.clear();
    ctx.write(
            packets == 1
                ? new DatagramPacket(buffer, route.recipient)
                : new PacketRun(buffer, packetSize, route.recipient))
        .addListener(result -> answer(route, packets, end, result.cause()));
  }

  private void answer(PeerRoute route, int packets, long end, @Nullable Throwable failure) {
    answered += packets;
    if (failure != null) {
      counters.add(Counter.SEND_ERRORS, packets);
      route.failure = failure;
      route.failedBelow = Math.max(route.failedBelow, end);
    }
    if (answered == written) {
      onAnswer.run();
    }
  }

  /** Runs outside the sender, since a promise's listeners may write again. */
  void completeWrites() {
    while (!unanswered.isEmpty() && unanswered.element().packetsEnd <= answered) {
      unanswered.remove().complete();
    }
  }
}

package io.anyorder.netty.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Route;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufHolder;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundInvoker;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes packets to a channel, in runs if it takes them, and completes each message once the
 * channel has answered for all of the message's packets. The channel answers in the order of the
 * writes, so counting packets is enough for that.
 */
public final class PacketBatcher {
  /** The far end of one path. */
  public interface Recipient {
    /** Asked for each write, so that a flow outlives a change of address. */
    InetSocketAddress address();

    default boolean isStandby() {
      return false;
    }

    /** The socket to write to, which is on the same event loop as the {@code usual} one. */
    default ChannelOutboundInvoker socket(ChannelOutboundInvoker usual) {
      return usual;
    }

    /** Runs a write with fragments forbidden, if the socket can do that. */
    default void withoutFragments(Runnable write) {
      write.run();
    }

    /** See {@link Route#askHost}. */
    default Route.HostReply askHost(byte[] packet, int length) {
      return Route.HostReply.NOT_ASKED;
    }

    /** Null, or why nothing may be written now. */
    default @Nullable Throwable refusal() {
      return null;
    }

    /** Hears the outcome of a write, and returns the failure for its messages, or null. */
    default @Nullable Throwable written(int packets, int bytes, @Nullable Throwable failure) {
      return failure;
    }
  }

  /** A message whose writer wants to know whether its packets left. */
  public abstract static class TrackedMessage extends OutboundMessage {
    private @Nullable Routes routes;
    private long firstPacket;
    private long packetsEnd;

    protected TrackedMessage(ByteBuf body) {
      super(body);
    }

    /** The socket has taken all packets of the message, parity included. */
    protected abstract void succeeded();

    final void sendBy(Routes value) {
      routes = value;
    }

    @Override
    protected final void begun() {
      firstPacket = requireNonNull(routes).batcher().appended;
    }

    @Override
    public void sent() {
      requireNonNull(routes).awaitAnswers(this);
    }

    private void complete() {
      Routes via = requireNonNull(routes);
      if (via.failedBelow > firstPacket) {
        failed(requireNonNull(via.failure));
      } else {
        succeeded();
      }
    }
  }

  /** The routes of one flow's paths, and the last of its packets that failed. */
  public final class Routes {
    private final List<Run> runs = new ArrayList<>(1);
    private long failedBelow;
    private @Nullable Throwable failure;

    Routes() {}

    Route add(Recipient recipient) {
      Run run = new Run(this, recipient);
      runs.add(run);
      return run;
    }

    private PacketBatcher batcher() {
      return PacketBatcher.this;
    }

    private void awaitAnswers(TrackedMessage message) {
      if (runs.size() > 1) {
        // Otherwise later packets of one path could be answered before this message's on another.
        writeRuns();
      }
      message.packetsEnd = appended;
      unanswered.add(message);
    }
  }

  /** The packets of one path that will be written together. */
  private final class Run implements Route {
    private final Routes routes;
    private final Recipient recipient;
    private final RunShape shape = new RunShape(PacketRun.MAX_PACKETS);
    private @Nullable ByteBuf buffer;
    private long packetsEnd;

    Run(Routes routes, Recipient recipient) {
      this.routes = routes;
      this.recipient = recipient;
    }

    @Override
    public void send(byte[] packet, int length) {
      if (routes != current) {
        writeRuns();
        current = routes;
      }
      while (!shape.tryAdd(length)) {
        write();
      }
      if (buffer == null) {
        buffer = ctx.alloc().ioBuffer(Math.min(length * maxRunPackets, PacketRun.MAX_BYTES));
      }
      buffer.writeBytes(packet, 0, length);
      packetsEnd = ++appended;
      if (shape.isFull() || shape.packets() >= maxRunPackets) {
        write();
      }
    }

    /** Its loss is the answer that is sought, so nobody hears of a failure. */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void sendUnfragmented(byte[] packet, int length) {
      if (recipient.refusal() == null) {
        writeRuns();
        ChannelOutboundInvoker socket = recipient.socket(ctx).flush();
        var probe =
            new DatagramPacket(Unpooled.copiedBuffer(packet, 0, length), recipient.address());
        recipient.withoutFragments(() -> socket.writeAndFlush(probe));
        recipient.written(1, length, null);
      }
    }

    @Override
    public HostReply askHost(byte[] packet, int length) {
      return recipient.askHost(packet, length);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // addListener returns the future it is called on.
    void write() {
      ByteBuf run = buffer;
      if (run == null) {
        return;
      }
      int packets = shape.packets();
      int bytes = shape.bytes();
      long end = packetsEnd;
      ByteBufHolder message =
          packets == 1
              ? new DatagramPacket(run, recipient.address())
              : new PacketRun(run, shape.packetSize(), recipient.address());
      buffer = null;
      shape.clear();
      Throwable refusal = recipient.refusal();
      if (refusal != null) {
        message.release();
        answer(packets, bytes, end, refusal);
      } else {
        driver
            .write(recipient.socket(ctx), message)
            .addListener(
                done -> {
                  answer(packets, bytes, end, done.cause());
                  // A channel may answer from inside a write or a flush, while the driver is
                  // running anyway.
                  if (answered == appended && !driver.isRunning()) {
                    driver.run();
                  }
                });
      }
    }

    private void answer(int packets, int bytes, long end, @Nullable Throwable cause) {
      answered += packets;
      Throwable failure = recipient.written(packets, bytes, cause);
      if (failure != null) {
        counters.add(Counter.SEND_ERRORS, packets);
        routes.failure = failure;
        routes.failedBelow = Math.max(routes.failedBelow, end);
      }
    }
  }

  private final ChannelHandlerContext ctx;
  private final LoopDriver driver;
  private final Counters counters;
  private final boolean takesRuns;
  private final ArrayDeque<TrackedMessage> unanswered = new ArrayDeque<>();
  private int maxRunPackets = 1;
  private long appended;
  private long answered;

  /** Only one flow has open runs at a time, which bounds their memory. */
  private @Nullable Routes current;

  PacketBatcher(ChannelHandlerContext ctx, LoopDriver driver, Counters counters) {
    this.ctx = ctx;
    this.driver = driver;
    this.counters = counters;
    takesRuns = Boolean.TRUE.equals(ctx.channel().attr(PacketRun.ACCEPTED).get());
  }

  /** Sets the most packets of a run. */
  void setBatch(int packets) {
    maxRunPackets = takesRuns ? packets : 1;
  }

  /** The packets that the channel has not yet sent or failed. */
  int backlog() {
    return (int) (appended - answered);
  }

  /** Writes the runs that are still open. */
  void writeRuns() {
    if (current != null) {
      current.runs.forEach(Run::write);
    }
  }

  /** Call it outside the sender, since a message's listeners may write again. */
  void completeMessages() {
    while (!unanswered.isEmpty() && unanswered.element().packetsEnd <= answered) {
      unanswered.remove().complete();
    }
  }
}

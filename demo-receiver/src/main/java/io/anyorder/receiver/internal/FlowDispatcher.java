package io.anyorder.receiver.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FlowChoice;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.status.Event;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connects the decoder to the channels' outputs. */
final class FlowDispatcher extends ChannelInboundHandlerAdapter implements FlowListener {
  private static final List<Counter> INVALID =
      List.of(
          Counter.PACKETS_CORRUPT,
          Counter.PACKETS_MALFORMED,
          Counter.PACKETS_UNSUPPORTED,
          Counter.PACKETS_UNAUTHENTICATED,
          Counter.PACKETS_STALE);

  /** Leaves no bookmark, so that the next run does not take the flow as delivered. */
  private static final FlowSink IGNORED =
      new FlowSink() {
        @Override
        public void message(long number, ByteBuf body, boolean verified) {
          body.release();
        }

        @Override
        public Intake intake() {
          return Intake.DROPPING;
        }

        @Override
        public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {}
      };

  private record Ignored(InetSocketAddress sender, Mismatch mismatch, Event.Warning warning) {}

  private final Channels channels;
  private final ReceiveStatus status;
  private final Counters counters;
  private final AtomicLong validPackets = new AtomicLong();
  private final FlowChoice choice;
  private volatile @Nullable Ignored lastIgnored;
  private long shortagesSeen;

  FlowDispatcher(Channels channels, FlowChoice choice, ReceiveStatus status, Counters counters) {
    this.channels = channels;
    this.choice = choice;
    this.status = status;
    this.counters = counters;
  }

  /** How many packets were not refused. The count never falls, and any thread may read it. */
  long validPackets() {
    return validPackets.get();
  }

  /** A sender with another key counts as a loss only if no sender could be read. */
  boolean heardOnlyMismatches() {
    return lastIgnored != null
        && counters.get(Counter.BLOCKS_VERIFIED) + counters.get(Counter.MESSAGES_DELIVERED) == 0;
  }

  /** Only the thread that watches the daemon calls this. */
  void warnOfShortage() {
    if (counters.get(Counter.MEMORY_SHORTAGES) > shortagesSeen) {
      shortagesSeen = counters.get(Counter.MEMORY_SHORTAGES);
      status
          .base()
          .warn(
              Problem.MEMORY_FULL, "receive memory is full, so waiting packets are being dropped");
    }
  }

  @Override
  public FlowSink open(Flow flow) {
    if (choice.takes(flow)) {
      Channels.Channel channel = channels.of(flow);
      return channel == null ? FlowSink.DISCARD : channel.queue().open(flow, choice);
    }
    if (!choice.hasEnded()) {
      status.base().warn(Problem.SECOND_SENDER, "ignoring " + Origin.of(flow));
    }
    return IGNORED;
  }

  /** A folder's ledger accounts for files, and a run for one sender answers only for that one. */
  @Override
  public void unheard(Flow flow) {
    if (!choice.takesOnlyOneSender() && flow.content() != Content.FILES) {
      channels
          .statusOf(flow.label())
          .unaccounted(
              flow.id(),
              Origin.of(flow)
                  + " has not been heard since the restart, so whatever it sent while the receiver was down is lost");
    }
  }

  @Override
  public Delivery delivery(Flow flow, Delivery configured) {
    return channels.deliveryOf(flow).orElse(configured);
  }

  /** Each packet may cause a warning, so it is worded only when it changes. */
  @Override
  public void mismatch(InetSocketAddress sender, Mismatch mismatch) {
    Ignored last = lastIgnored;
    if (last == null || !last.sender.equals(sender) || !last.mismatch.equals(mismatch)) {
      String detail = "ignoring " + Addresses.format(sender) + ": " + mismatch.description();
      last = new Ignored(sender, mismatch, new Event.Warning("", problemOf(mismatch), detail));
      lastIgnored = last;
    }
    status.base().emit(last.warning);
  }

  @Override
  public void flush() {
    channels.flush();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    // Read only between packets, since a packet is counted before it is validated.
    long valid = counters.get(Counter.PACKETS_RECEIVED);
    for (Counter invalid : INVALID) {
      valid -= counters.get(invalid);
    }
    validPackets.accumulateAndGet(valid, Math::max);
    channels.flush();
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    channels.flush();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    if (cause instanceof IOException) {
      status.base().warn(Problem.NETWORK, "network error: " + Text.reason(cause));
    } else {
      status.fail(new IOException("cannot receive: " + cause, cause));
    }
  }

  private static Problem problemOf(Mismatch mismatch) {
    if (mismatch.setting() == null) {
      return Problem.OTHER;
    }
    return mismatch.setting().equals("key") ? Problem.OTHER_KEY : Problem.OTHER_CODE;
  }
}

package io.anyorder.sender.internal;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.anyorder.transport.internal.network.OutboundPath;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufHolder;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.List;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Deals packets out over the paths one by one, so that each path has an equal share of every block.
 * A packet goes to where its destination is now, so that a flow outlives a change of address.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes travel through the promises.
final class Spreader extends ChannelOutboundHandlerAdapter {
  private final List<Lane> lanes;
  private final IntPredicate survivesLossOf;
  private int next;

  /** {@code survivesLossOf} says whether the parity covers that many dead paths. */
  Spreader(List<OutboundPath> paths, IntPredicate survivesLossOf, Notices notices) {
    lanes = paths.stream().map(path -> new Lane(path, notices)).toList();
    this.survivesLossOf = survivesLossOf;
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (message instanceof PacketRun run) {
      deal(ctx, run.content(), run.packetSize(), promise);
    } else {
      ByteBuf packet = ((DatagramPacket) message).content();
      Lane lane = nextLane();
      var datagram = new DatagramPacket(packet, lane.path.address());
      send(ctx, lane, datagram, 1, new Verdict(promise, 1));
    }
  }

  private void deal(ChannelHandlerContext ctx, ByteBuf run, int size, ChannelPromise promise) {
    int packets = count(run, size);
    int shares = Math.min(packets, lanes.size());
    int first = next;
    next = (first + packets) % lanes.size();
    var verdict = new Verdict(promise, shares);
    try {
      for (int i = 0; i < shares; i++) {
        Lane lane = lanes.get((first + i) % lanes.size());
        ByteBuf share = shares == 1 ? run.retain() : share(ctx.alloc(), run, size, i);
        var part = new PacketRun(share, size, lane.path.address());
        send(ctx, lane, part, count(share, size), verdict);
      }
    } finally {
      run.release();
    }
  }

  /** One path's packets, copied together so that they still leave in one system call. */
  private ByteBuf share(ByteBufAllocator alloc, ByteBuf run, int size, int firstPacket) {
    ByteBuf share = alloc.ioBuffer(run.readableBytes() / lanes.size() + size);
    int end = run.writerIndex();
    for (int at = run.readerIndex() + firstPacket * size; at < end; at += lanes.size() * size) {
      share.writeBytes(run, at, Math.min(size, end - at));
    }
    return share;
  }

  private void send(
      ChannelHandlerContext ctx, Lane lane, ByteBufHolder message, int packets, Verdict verdict) {
    int bytes = message.content().readableBytes();
    IOException refusal = lane.path.refusal();
    if (refusal != null) {
      message.release();
    }
    ChannelFuture written = refusal == null ? ctx.write(message) : ctx.newFailedFuture(refusal);
    written.addListener(
        sent -> {
          Throwable failure = lane.path.written(packets, bytes, sent.cause());
          lane.working = failure == null;
          if (failure != null) {
            warn(lane, failure);
          }
          verdict.add(failure);
        });
  }

  /** With one path the write itself fails, and its writer warns. */
  private void warn(Lane lane, Throwable cause) {
    if (lanes.size() > 1 && !lane.path.isDown()) {
      lane.warnings.warn(
          () -> "cannot send to " + lane.path + ": " + Text.reason(cause) + "; carrying on");
    }
  }

  private Lane nextLane() {
    Lane lane = lanes.get(next);
    next = (next + 1) % lanes.size();
    return lane;
  }

  private static int count(ByteBuf run, int size) {
    return (run.readableBytes() + size - 1) / size;
  }

  private static final class Lane {
    final OutboundPath path;
    final Throttle warnings;

    /** Whether the latest write left. A path that has not been tried is taken to work. */
    boolean working = true;

    Lane(OutboundPath path, Notices notices) {
      this.path = path;
      warnings = new Throttle(notices::warn, 1);
    }
  }

  /** Fails a write only when more paths are dead than the parity is there for. */
  private final class Verdict {
    private final ChannelPromise promise;
    private int unanswered;
    private @Nullable Throwable failure;

    Verdict(ChannelPromise promise, int shares) {
      this.promise = promise;
      unanswered = shares;
    }

    void add(@Nullable Throwable cause) {
      failure = cause != null ? cause : failure;
      if (--unanswered > 0) {
        return;
      }
      if (failure == null
          || survivesLossOf.test((int) lanes.stream().filter(lane -> !lane.working).count())) {
        promise.trySuccess();
      } else {
        promise.tryFailure(failure);
      }
    }
  }
}

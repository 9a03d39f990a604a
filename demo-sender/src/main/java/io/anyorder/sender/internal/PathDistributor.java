package io.anyorder.sender.internal;

import io.anyorder.daemon.internal.network.OutboundPath;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufHolder;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Sends each packet by the path that a {@link PathSelector} chooses. A packet goes to where its
 * destination is now, so that a flow outlives a change of address.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes travel through the promises.
final class PathDistributor extends ChannelOutboundHandlerAdapter {
  private final List<Lane> lanes;
  private final IntPredicate survivesLossOf;
  private final PathSelector selector;

  /** {@code survivesLossOf} says whether the parity covers that many dead paths. */
  PathDistributor(
      List<OutboundPath> paths,
      PathSelector selector,
      IntPredicate survivesLossOf,
      Notices notices) {
    lanes = paths.stream().map(path -> new Lane(path, notices)).toList();
    this.selector = selector;
    this.survivesLossOf = survivesLossOf;
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (message instanceof PacketRun run) {
      deal(ctx, run.content(), run.packetSize(), promise);
    } else {
      ByteBuf packet = ((DatagramPacket) message).content();
      Lane lane = nextLane(packet, packet.readerIndex());
      var datagram = new DatagramPacket(packet, lane.path.address());
      send(ctx, lane, datagram, new SplitWrite(promise, 1));
    }
  }

  private void deal(ChannelHandlerContext ctx, ByteBuf run, int size, ChannelPromise promise) {
    try {
      Map<Lane, ByteBuf> shares = split(ctx.alloc(), run, size);
      var write = new SplitWrite(promise, shares.size());
      shares.forEach(
          (lane, share) -> send(ctx, lane, new PacketRun(share, size, lane.path.address()), write));
    } finally {
      run.release();
    }
  }

  /** Each path's packets, copied together so that they still leave in one system call. */
  private Map<Lane, ByteBuf> split(ByteBufAllocator alloc, ByteBuf run, int size) {
    if (lanes.size() == 1 || count(run, size) == 1) {
      return Map.of(nextLane(run, run.readerIndex()), run.retain());
    }
    Map<Lane, ByteBuf> shares = new LinkedHashMap<>();
    Function<Lane, ByteBuf> newShare =
        lane -> alloc.ioBuffer(run.readableBytes() / lanes.size() + size);
    for (int at = run.readerIndex(); at < run.writerIndex(); at += size) {
      shares
          .computeIfAbsent(nextLane(run, at), newShare)
          .writeBytes(run, at, Math.min(size, run.writerIndex() - at));
    }
    return shares;
  }

  private void send(ChannelHandlerContext ctx, Lane lane, ByteBufHolder message, SplitWrite write) {
    int packets = message instanceof PacketRun run ? count(run.content(), run.packetSize()) : 1;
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
          write.add(failure);
        });
  }

  /** With one path the write itself fails, and its writer warns. */
  private void warn(Lane lane, Throwable cause) {
    if (lanes.size() > 1 && !lane.path.isDown()) {
      lane.warnings.warn(
          () -> "cannot send to " + lane.path + ": " + Text.reason(cause) + "; carrying on");
    }
  }

  private Lane nextLane(ByteBuf packets, int at) {
    return lanes.get(selector.next(packets, at));
  }

  private static int count(ByteBuf run, int size) {
    return (run.readableBytes() + size - 1) / size;
  }

  private static final class Lane {
    final OutboundPath path;
    final Throttle warnings;

    /** Whether the latest write left. A path that has not been tried is taken to work. */
    private boolean working = true;

    Lane(OutboundPath path, Notices notices) {
      this.path = path;
      warnings = new Throttle(notices::warn, 1);
    }
  }

  /** Fails a write only when more paths are dead than the parity is there for. */
  private final class SplitWrite {
    private final ChannelPromise promise;
    private int unanswered;
    private @Nullable Throwable failure;

    SplitWrite(ChannelPromise promise, int shares) {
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

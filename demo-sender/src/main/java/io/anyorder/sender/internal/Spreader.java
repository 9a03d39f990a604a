package io.anyorder.sender.internal;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.internal.daemon.Destination;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.PathCounters;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufHolder;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Deals packets out over the paths one by one, so that each path has an equal share of every block.
 * A packet goes to where its destination is now, so that a flow outlives a change of address.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes travel through the promises.
final class Spreader extends ChannelOutboundHandlerAdapter {
  private final List<Lane> lanes;
  private int next;

  Spreader(List<Destination> destinations, Notices notices) {
    lanes = destinations.stream().map(destination -> new Lane(destination, notices)).toList();
  }

  List<PathCounters> counters() {
    return lanes.stream().map(lane -> lane.counters).toList();
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (message instanceof PacketRun run) {
      deal(ctx, run.content(), run.packetSize(), promise);
    } else {
      ByteBuf packet = ((DatagramPacket) message).content();
      Lane lane = nextLane();
      var datagram = new DatagramPacket(packet, lane.destination.address());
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
        var part = new PacketRun(share, size, lane.destination.address());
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
    ctx.write(message)
        .addListener(
            sent -> {
              lane.working = sent.isSuccess();
              if (lane.working) {
                lane.counters.carried(packets, bytes);
              } else {
                lane.counters.failed(packets);
                warn(lane, sent.cause());
              }
              verdict.add(sent.cause());
            });
  }

  /** With one path the write itself fails, and its writer warns. */
  private void warn(Lane lane, Throwable cause) {
    if (lanes.size() > 1) {
      lane.warnings.warn(
          () -> "cannot send to " + lane.destination + ": " + Text.reason(cause) + "; carrying on");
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
    final Destination destination;
    final PathCounters counters;
    final Throttle warnings;

    /** Whether the latest write left. A path that has not been tried is taken to work. */
    boolean working = true;

    Lane(Destination destination, Notices notices) {
      this.destination = destination;
      counters = new PathCounters(destination::address);
      warnings = new Throttle(notices::warn, 1);
    }
  }

  /** Fails a write only when no path works: one dead path is a loss that parity is there for. */
  private final class Verdict {
    private final ChannelPromise promise;
    private int unanswered;

    Verdict(ChannelPromise promise, int shares) {
      this.promise = promise;
      unanswered = shares;
    }

    void add(@Nullable Throwable failure) {
      if (--unanswered > 0) {
        return;
      }
      if (failure == null || lanes.stream().anyMatch(lane -> lane.working)) {
        promise.trySuccess();
      } else {
        promise.tryFailure(failure);
      }
    }
  }
}

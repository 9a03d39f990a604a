package io.anyorder.testkit;

import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/** Stands in for the network below the codec: keeps what is flushed, or fails it, or stalls. */
public final class MockSocket extends ChannelOutboundHandlerAdapter {
  /** A datagram, and when it left. */
  public record Sent(byte[] bytes, InetSocketAddress from, InetSocketAddress to, long time) {}

  private record Write(Sent datagram, ChannelPromise promise) {}

  private final InetSocketAddress address;
  private final VirtualClock clock;
  private final Queue<Write> unflushed = new ArrayDeque<>();
  private List<Sent> sent = new ArrayList<>();
  private Throwable failure;
  private boolean stalled;

  MockSocket(InetSocketAddress address, VirtualClock clock) {
    this.address = address;
    this.clock = clock;
  }

  /** Fails every send with this cause, until it is called with null. */
  public void failWith(Throwable cause) {
    failure = cause;
  }

  /** A stalled socket answers no write, as when its buffer is full. */
  public void stall(boolean value) {
    stalled = value;
    flush(null);
  }

  /** What has left since the last call. */
  public List<Sent> take() {
    List<Sent> taken = sent;
    sent = new ArrayList<>();
    return taken;
  }

  public List<Packet> takePackets() {
    return new ArrayList<>(take().stream().map(each -> Packet.parse(each.bytes())).toList());
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    DatagramPacket packet = (DatagramPacket) message;
    byte[] bytes = ByteBufUtil.getBytes(packet.content());
    unflushed.add(
        new Write(new Sent(bytes, address, packet.recipient(), clock.nanoTime()), promise));
    packet.release();
  }

  @Override
  public void flush(ChannelHandlerContext ctx) {
    while (!stalled && !unflushed.isEmpty()) {
      Write write = unflushed.remove();
      if (failure != null) {
        write.promise().setFailure(failure);
      } else {
        sent.add(write.datagram());
        write.promise().setSuccess();
      }
    }
  }
}

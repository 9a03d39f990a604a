package io.anyorder.testkit;

import io.anyorder.netty.Codecs;
import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/** One end of a conversation in virtual time: a mock socket, the codec and an {@link Inbox}. */
public final class End {
  public static final InetSocketAddress SENDER = address(1);
  public static final InetSocketAddress RECEIVER = address(2);

  private static final long TIMEOUT = TimeUnit.HOURS.toNanos(1);

  public final InetSocketAddress address;
  public final EmbeddedChannel channel;
  public final MockSocket socket;
  public final Inbox inbox = new Inbox();
  private final ChannelHandler codec;
  private final VirtualClock clock;

  End(VirtualClock clock, InetSocketAddress address, ChannelHandler codec) {
    this.clock = clock;
    this.address = address;
    this.codec = codec;
    socket = new MockSocket(address, clock);
    channel = clock.newChannel(socket, codec, inbox);
  }

  /** An end with a clock of its own. For a shared clock, see {@link Link}. */
  public static End of(ChannelHandler codec) {
    return new End(new VirtualClock(), SENDER, codec);
  }

  public static End sending(SenderSettings settings) {
    return of(Codecs.of(settings, new ReceiverSettings()));
  }

  public static End receiving(ReceiverSettings settings) {
    return new End(new VirtualClock(), RECEIVER, Codecs.of(fec(1, 1), settings));
  }

  public static End receiving(Delivery delivery) {
    return receiving(new ReceiverSettings().delivery(delivery));
  }

  /** Fixed blocks, and flow ids that are the same in every run. */
  public static SenderSettings fec(int data, int parity) {
    return new SenderSettings()
        .redundancy(Redundancy.fixed(data, parity))
        .numbering(new SplittableRandom(data * 256L + parity)::nextLong, 0);
  }

  /** Every packet of a flow that carries these messages and ends. */
  public static List<Packet> record(SenderSettings settings, List<byte[]> messages) {
    End sender = sending(settings);
    sender.sendAll(messages);
    sender.close();
    return sender.socket.takePackets();
  }

  /** A name for a mock peer. Nothing is ever bound or sent to it. */
  public static InetSocketAddress address(int port) {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  public long now() {
    return clock.nanoTime();
  }

  public long count(Counter counter) {
    return ((MultisetCodec) codec).count(counter);
  }

  public long bufferedBytes() {
    return ((MultisetCodec) codec).bufferedBytes();
  }

  /** Writes without flushing, in a buffer that the leak detector watches. */
  public ChannelFuture write(byte[] message, InetSocketAddress recipient) {
    ByteBuf body = channel.alloc().buffer(message.length).writeBytes(message);
    return channel.pipeline().write(new DatagramPacket(body, recipient));
  }

  public ChannelFuture send(byte[] message) {
    return sendAll(List.of(message)).get(0);
  }

  /** Writes to {@link #RECEIVER}, with one flush. */
  public List<ChannelFuture> sendAll(List<byte[]> messages) {
    List<ChannelFuture> writes = messages.stream().map(body -> write(body, RECEIVER)).toList();
    channel.pipeline().flush();
    return writes;
  }

  public void receive(byte[] datagram, InetSocketAddress source) {
    ByteBuf content = Unpooled.wrappedBuffer(datagram);
    channel.pipeline().fireChannelRead(new DatagramPacket(content, address, source));
    if (datagram.length > 0 && content.refCnt() != 0) {
      throw new AssertionError("a datagram was not released");
    }
    inbox.rethrow();
  }

  public void receive(byte[] datagram) {
    receive(datagram, SENDER);
  }

  public void receive(Packet packet) {
    receive(packet.bytes());
  }

  public void receiveAll(Collection<Packet> packets) {
    packets.forEach(this::receive);
  }

  /** Moves the clock, stopping at every timer on the way. */
  public void advance(Duration time) {
    long end = now() + time.toNanos();
    for (long next = runDue(); now() < end; next = runDue()) {
      clock.advance(Math.min(next, end - now()));
    }
  }

  public void advanceMillis(long millis) {
    advance(Duration.ofMillis(millis));
  }

  /** Moves the clock from timer to timer until the future is done. */
  public void await(ChannelFuture future) {
    long start = now();
    for (long next = runDue(); !future.isDone(); next = runDue()) {
      if (next > TIMEOUT - (now() - start)) {
        throw new AssertionError("the future never completes");
      }
      clock.advance(next);
    }
  }

  /** Goes through the pipeline, because EmbeddedChannel's own close cancels the timers. */
  public void close() {
    await(channel.pipeline().close());
  }

  /** Returns the nanoseconds to the next timer. */
  long runDue() {
    channel.runPendingTasks();
    long next = channel.runScheduledPendingTasks();
    inbox.rethrow();
    return next < 0 ? Long.MAX_VALUE : next;
  }
}

package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Header;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Function;

/**
 * A flow in each direction between one client and its server. Each message is a program's number
 * and its datagram. What is written leaves with the context's next timeout, which is due at once.
 */
public final class Session {
  static final int PROGRAM_SIZE = Short.BYTES;

  /** Room for the window code's 2,048 sources at any usual MTU. */
  private static final long MEMORY = 8 << 20;

  /** Datagrams that would wait longer for the rate are dropped, as a router would. */
  private static final double MAX_QUEUE_SECONDS = 0.05;

  private static final int PACKETS_PER_TURN = 256;

  /** Flows are known by their ids, so one name serves for any peer. */
  private static final InetSocketAddress PEER = new InetSocketAddress(0);

  /** Where the datagrams of a session come out. */
  public interface Programs {
    /** Takes ownership of the datagram. */
    void deliver(int program, ByteBuf datagram);

    default void close() {}
  }

  final long id;
  private final TunnelContext context;
  private final long inboundFlow;
  private final Sender sender;
  private final Receiver receiver;
  private final Resequencer resequencer;
  private final Programs programs;
  private final Timers.Timer timer;
  private final int largestDatagram;
  private final long maxQueuedBytes;
  private long now;

  Session(
      TunnelContext context,
      boolean isClient,
      Greeting proof,
      LinkSettings settings,
      Route peer,
      Function<Session, Programs> programsOf) {
    this.context = context;
    id = context.secrets.sessionId(proof.nonce(), proof.cookie());
    inboundFlow = isClient ? id + 1 : id;
    SharedKey outbound = context.secrets.flowKey(isClient, proof.nonce(), proof.cookie());
    sender =
        new Sender(
            settings.toSender(outbound).numbering(() -> inboundFlow ^ 1, 0),
            context.counters,
            to -> peer,
            null);
    ReceiverSettings receiving =
        new ReceiverSettings()
            .delivery(Delivery.EAGER)
            .memory(Math.max(MEMORY, 3000L * settings.mtu()))
            .key(context.secrets.flowKey(!isClient, proof.nonce(), proof.cookie()));
    receiver =
        new Receiver(
            receiving,
            context.counters,
            context.allocator,
            new Inbound(),
            null,
            (report, to) -> peer.send(report, report.length));
    resequencer = new Resequencer(settings.hold().toNanos(), this::deliver);
    timer = context.timers.newTimer(this::handleTimeout);
    largestDatagram = settings.largestDatagram(outbound);
    maxQueuedBytes =
        (long)
            Math.max(128 << 10, Math.min(4 << 20, MAX_QUEUE_SECONDS * settings.rate() / Byte.SIZE));
    programs = programsOf.apply(this);
    context.count(TunnelCounter.SESSIONS_OPENED);
  }

  /** The datagram is only lent. */
  public void send(int program, ByteBuf datagram, long time) {
    int length = datagram.readableBytes();
    if (sender.queuedBytes() > maxQueuedBytes) {
      context.count(
          TunnelCounter.DATAGRAMS_DROPPED,
          () -> "dropping datagrams that come faster than the tunnel's --rate");
      return;
    } else if (length > largestDatagram) {
      context.count(
          TunnelCounter.DATAGRAMS_SPLIT,
          () ->
              "a datagram of %d bytes takes several packets, since %d fit one; shorten them, or raise the client's --mtu"
                  .formatted(length, largestDatagram));
    }
    ByteBuf message = context.allocator.buffer(PROGRAM_SIZE + length).writeShort(program);
    sender.write(new Outbound(message.writeBytes(datagram, datagram.readerIndex(), length)), time);
    timer.fireBy(time);
  }

  /** Whether the packet is of one of its flows, in the direction in which that belongs. */
  boolean handlePacket(byte[] packet, int length, long time) {
    now = time;
    if (Header.flow(packet) != inboundFlow) {
      return sender.handleReport(packet, length, time);
    } else if ((Header.form(packet) & Header.CODE_BITS) != Header.WINDOW_CODE) {
      return false;
    }
    receiver.handlePacket(packet, length, PEER, time);
    timer.fireBy(Math.min(receiver.deadline(), resequencer.deadline()));
    return true;
  }

  /** Sends what the rate allows at once, and passes on all that has come. */
  void close(long time) {
    now = time;
    sender.endAll();
    sender.transmit(time, Integer.MAX_VALUE);
    sender.abort(new IOException("the session is over"));
    receiver.finish(time);
    resequencer.release(Timers.NEVER);
    timer.cancel();
    programs.close();
  }

  private void handleTimeout(long time) {
    now = time;
    sender.transmit(time, PACKETS_PER_TURN);
    if (receiver.deadline() <= time) {
      receiver.handleTimeout(time);
    }
    resequencer.release(time);
    // Never again at this instant, so that the sockets get their turn.
    timer.fireBy(
        Math.max(
            time + 1,
            Math.min(
                sender.deadline(time), Math.min(receiver.deadline(), resequencer.deadline()))));
  }

  private void deliver(ByteBuf message) {
    if (message.readableBytes() < PROGRAM_SIZE) {
      message.release();
      context.count(TunnelCounter.DATAGRAMS_DROPPED);
    } else {
      programs.deliver(message.readUnsignedShort(), message);
    }
  }

  private final class Outbound extends OutboundMessage {
    Outbound(ByteBuf body) {
      super(PEER, body);
    }

    @Override
    protected void begun(Route route) {}

    @Override
    public void sent() {}

    @Override
    public void failed(Throwable cause) {
      context.count(TunnelCounter.DATAGRAMS_DROPPED);
    }
  }

  private final class Inbound implements FlowListener {
    @Override
    public void message(Flow flow, long number, ByteBuf body, boolean verified) {
      resequencer.add(number, body, now);
    }

    /** The counters have it, and UDP programs expect some. */
    @Override
    public void lost(Flow flow, long firstMessage, long count) {}
  }
}

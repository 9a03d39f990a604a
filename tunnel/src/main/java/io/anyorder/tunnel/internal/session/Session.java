package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.receive.Receiver;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.FlowSettings;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Header;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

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

  /** The receiver needs a source address, but a session has its own route back. */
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
  private final FlowSettings flowSettings;
  private final Peer peer;
  private final Receiver receiver;
  private final Resequencer resequencer;
  private final Programs programs;
  private final Timers.Timer timer;
  private final int largestDatagram;
  private final long maxQueuedBytes;
  private long now;

  /** Opened with the first datagram, so that a direction without traffic sends nothing. */
  private @Nullable OutboundFlow flow;

  Session(
      TunnelContext context,
      boolean isClient,
      Greeting proof,
      SessionSettings settings,
      Route route,
      Function<Session, Programs> programsOf) {
    this.context = context;
    id = context.secrets.sessionId(proof.nonce(), proof.cookie());
    inboundFlow = isClient ? id + 1 : id;
    SharedKey outbound = context.secrets.flowKey(isClient, proof.nonce(), proof.cookie());
    FlowPlan plan = settings.toPlan(outbound);
    var numbering = new LinkSettings.Numbering(() -> inboundFlow ^ 1, 0, InstantSource.system());
    sender = new Sender(plan.link().withNumbering(numbering), context.counters, null);
    flowSettings = plan.flow();
    peer = plan.newPeer(settings.rate()).addPath(route, Path.IPV4_OVERHEAD, settings.rate());
    resequencer = new Resequencer(settings.hold().toNanos(), this::deliver);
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
            inbound -> (number, body, verified) -> resequencer.add(number, body, now),
            null,
            (report, to) -> route.send(report, report.length));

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
    if (flow == null) {
      flow = sender.open(flowSettings, peer, maxQueuedBytes, time);
    }
    if (!flow.isWritable()) {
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
    message.writeBytes(datagram, datagram.readerIndex(), length);
    flow.write(OutboundMessage.of(message, this::countIfFailed), time);
    timer.fireBy(time);
  }

  /** Whether the packet is of one of its flows, in the direction in which that belongs. */
  boolean handlePacket(byte[] packet, int length, long time) {
    now = time;
    if (Header.flow(packet) != inboundFlow) {
      return sender.handleReply(packet, length, time);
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
    if (flow != null) {
      flow.end();
    }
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

  private void countIfFailed(@Nullable Throwable failure) {
    if (failure != null) {
      context.count(TunnelCounter.DATAGRAMS_DROPPED);
    }
  }
}

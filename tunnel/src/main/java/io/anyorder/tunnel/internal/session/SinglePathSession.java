package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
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
import io.anyorder.tunnel.internal.multipath.Resequencer;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A session with an end of 0.2.0: a window flow in each direction, over one path. Each message is a
 * program's number and its datagram.
 */
final class SinglePathSession implements Session {

  /** Room for the window code's 2,048 sources at any usual MTU. */
  private static final long MEMORY = 8 << 20;

  /** Datagrams that would wait longer for the rate are dropped, as a router would. */
  private static final double MAX_QUEUE_SECONDS = 0.05;

  private static final int PACKETS_PER_TURN = 256;

  /** The receiver needs a source address, but a session has its own route back. */
  private static final InetSocketAddress PEER = new InetSocketAddress(0);

  private final long id;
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
  private boolean hasPeerStopped;

  /** Opened with the first datagram, so that a direction without traffic sends nothing. */
  private @Nullable OutboundFlow flow;

  SinglePathSession(
      TunnelContext context,
      TunnelKey key,
      boolean isClient,
      Greeting proof,
      SessionSettings settings,
      Route route,
      Function<Session, Programs> programsOf) {
    this.context = context;
    id = key.secrets.sessionId(proof.nonce(), proof.cookie());
    inboundFlow = isClient ? id + 1 : id;
    SharedKey outbound = key.secrets.flowKey(isClient, proof.nonce(), proof.cookie());
    FlowPlan plan = settings.toPlan(outbound);
    var numbering = new LinkSettings.Numbering(() -> inboundFlow ^ 1, 0, InstantSource.system());
    sender = new Sender(plan.link().withNumbering(numbering), key.counters, null);
    flowSettings = plan.flow();
    peer = plan.newPeer(settings.rate()).addPath(route, Path.IPV4_OVERHEAD, settings.rate());
    resequencer = new Resequencer(settings.hold().toNanos(), this::deliver);
    ReceiverSettings receiving =
        new ReceiverSettings()
            .delivery(Delivery.EAGER)
            .memory(Math.max(MEMORY, 3000L * settings.mtu()))
            .key(key.secrets.flowKey(!isClient, proof.nonce(), proof.cookie()));
    receiver =
        new Receiver(
            receiving,
            key.counters,
            context.allocator,
            inbound -> new InboundSink(),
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

  @Override
  public long id() {
    return id;
  }

  @Override
  public boolean hasPeerStopped() {
    return hasPeerStopped;
  }

  @Override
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
      context.countSplit(length, largestDatagram);
    }
    ByteBuf message = context.allocator.buffer(PROGRAM_SIZE + length).writeShort(program);
    message.writeBytes(datagram, datagram.readerIndex(), length);
    flow.write(OutboundMessage.of(message, this::countIfFailed), time);
    timer.fireBy(time);
  }

  @Override
  public boolean handlePacket(byte[] packet, int length, long time) {
    now = time;
    if (!Header.looksLikePacket(packet, length)) {
      return false;
    } else if (Header.flow(packet) != inboundFlow) {
      return sender.handleReply(packet, length, time);
    } else if ((Header.form(packet) & Header.CODE_BITS) != Header.WINDOW_CODE) {
      return false;
    }
    receiver.handlePacket(packet, length, PEER, time);
    timer.fireBy(Math.min(receiver.deadline(), resequencer.deadline()));
    return true;
  }

  @Override
  public void close(long time) {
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

  private final class InboundSink implements FlowSink {
    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      resequencer.add(number, body, now);
    }

    @Override
    public void end(Ending ending, long missingBytes) {
      hasPeerStopped |= ending == Ending.COMPLETE;
    }
  }

  private void countIfFailed(@Nullable Throwable failure) {
    if (failure != null) {
      context.count(TunnelCounter.DATAGRAMS_DROPPED);
    }
  }
}

package io.anyorder.transport.internal.proxy;

import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Sockets;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The handler of the listening socket. It gives each client a socket of its own towards the target,
 * which is how a reply finds its way back. Everything runs on the listening socket's event loop,
 * whose end closes those sockets and stops the timers.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
final class ClientSockets extends SimpleChannelInboundHandler<DatagramPacket> {
  /** What may wait for a full socket before further datagrams count as unsent. */
  static final WriteBufferWaterMark BACKLOG = new WriteBufferWaterMark(2 << 20, 4 << 20);

  private static final Logger LOG = LoggerFactory.getLogger(ClientSockets.class);

  /** As much as may wait on the way out, in {@link #BACKLOG}. */
  private static final int REPLY_BUFFER_BYTES = 4 << 20;

  private final Map<InetSocketAddress, Client> clients = new HashMap<>();
  private final Channel listener;
  private final InetSocketAddress target;
  private final int maxClients;
  private final long idleNanos;
  private final Direction forward;
  private final Direction backward;
  private boolean warned;

  ClientSockets(
      Channel listener,
      RelaySettings settings,
      InetSocketAddress target,
      ImpairedLink<RecipientQueue> forward,
      ImpairedLink<RecipientQueue> backward) {
    this.listener = listener;
    this.target = target;
    this.forward = new Direction(forward, listener);
    this.backward = new Direction(backward, listener);
    maxClients = settings.maxClients();
    idleNanos = TimeUnit.NANOSECONDS.convert(settings.idleTimeout());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    long period = Math.max(1, idleNanos / 4);
    ctx.executor().scheduleWithFixedDelay(this::expireIdle, period, period, TimeUnit.NANOSECONDS);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
    Client client = clients.get(packet.sender());
    if (client == null) {
      if (clients.size() >= maxClients) {
        forward.link().counts().refused();
        warnOnce("refusing new clients: there are already " + maxClients);
        return;
      }
      client = new Client(packet.sender());
      clients.put(packet.sender(), client);
    }
    client.lastHeard = now();
    forward.offer(ByteBufUtil.getBytes(packet.content()), client.toTarget);
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    forward.pump();
  }

  private void expireIdle() {
    long now = now();
    for (var each = clients.values().iterator(); each.hasNext(); ) {
      Client client = each.next();
      if (client.toTarget.isExpecting()) {
        client.lastHeard = now; // The target has not had its chance to reply yet.
      } else if (now - client.lastHeard >= idleNanos) {
        each.remove();
        client.close();
      }
    }
  }

  private long now() {
    return listener.eventLoop().ticker().nanoTime();
  }

  private void warnOnce(String message) {
    if (!warned) {
      warned = true;
      LOG.warn(message);
    }
  }

  /** One client and its socket towards the target. */
  private final class Client {
    private final ChannelFuture upstream;
    private final RecipientQueue toTarget;
    private final RecipientQueue toClient;
    private long lastHeard;

    Client(InetSocketAddress address) {
      // Not connected: an ICMP error would then fail the next send, an uncalled-for loss.
      upstream =
          Sockets.bootstrap(
                  listener.eventLoop(), Addresses.localFor(target), 1, true, new Replies())
              .option(ChannelOption.SO_RCVBUF, REPLY_BUFFER_BYTES)
              .option(ChannelOption.WRITE_BUFFER_WATER_MARK, BACKLOG)
              .bind();
      upstream.addListener(
          bound -> {
            if (!bound.isSuccess()) {
              warnOnce("cannot open a socket to the target: " + bound.cause().getMessage());
              listener.eventLoop().execute(() -> clients.remove(address, this));
            } else {
              Sockets.allowBroadcast(upstream.channel());
            }
          });
      toTarget = new RecipientQueue(upstream, target, forward.link().counts());
      toClient =
          new RecipientQueue(listener.newSucceededFuture(), address, backward.link().counts());
    }

    void close() {
      if (upstream.isSuccess()) {
        upstream.channel().close();
      }
    }

    private final class Replies extends SimpleChannelInboundHandler<DatagramPacket> {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
        if (packet.sender().equals(target)) {
          lastHeard = now();
          backward.offer(ByteBufUtil.getBytes(packet.content()), toClient);
        } else {
          backward.link().counts().refused();
        }
      }

      @Override
      public void channelReadComplete(ChannelHandlerContext ctx) {
        backward.pump();
      }
    }
  }
}

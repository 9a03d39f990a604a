package io.anyorder.transport.internal.proxy;

import static java.util.Objects.requireNonNull;

import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Sockets;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The handler of the proxy's listening sockets. Everything runs on their one event loop. */
@ChannelHandler.Sharable
final class ProxyHandler extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final Logger LOG = LoggerFactory.getLogger(ProxyHandler.class);

  private final ClientSockets<InetSocketAddress, Client> clients;
  private final Channel listener;
  private final InetSocketAddress target;
  private final int maxClients;
  private final Direction forward;
  private final Direction backward;
  private boolean warned;

  ProxyHandler(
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
    clients =
        new ClientSockets<>(
            listener.eventLoop(), TimeUnit.NANOSECONDS.convert(settings.idleTimeout()), true);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
    Client client = clients.get(packet.sender());
    if (client == null && clients.size() >= maxClients) {
      forward.link().counts().refused();
      warnOnce("refusing new clients: there are already " + maxClients);
      return;
    }
    client = client != null ? client : open(packet.sender());
    client.markActive();
    client.replyBy(ctx.channel());
    forward.offer(ByteBufUtil.getBytes(packet.content()), requireNonNull(client.toTarget));
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    forward.pump();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  private Client open(InetSocketAddress address) {
    Client client = clients.open(address, new Client(address), Addresses.localFor(target));
    client
        .bound()
        .addListener(
            bound -> {
              if (bound.isSuccess()) {
                Sockets.allowBroadcast(client.bound().channel());
              } else {
                warnOnce("cannot open a socket to the target: " + bound.cause().getMessage());
              }
            });
    client.toTarget = new RecipientQueue(client.bound(), target, forward.link().counts());
    return client;
  }

  private void warnOnce(String message) {
    if (!warned) {
      warned = true;
      LOG.warn(message);
    }
  }

  private final class Client extends ClientSockets.Socket {
    private final InetSocketAddress address;
    private @Nullable Channel reached;
    private @Nullable RecipientQueue toClient;
    private @Nullable RecipientQueue toTarget;

    Client(InetSocketAddress address) {
      super(listener.eventLoop());
      this.address = address;
    }

    /** Replies leave by the socket that the client last reached. */
    void replyBy(Channel channel) {
      if (!channel.equals(reached)) {
        reached = channel;
        toClient =
            new RecipientQueue(channel.newSucceededFuture(), address, backward.link().counts());
      }
    }

    /** Keeps the socket open while datagrams are on the link, since the target may still reply. */
    @Override
    protected boolean isBusy() {
      return toTarget != null && toTarget.isExpecting();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
      if (packet.sender().equals(target)) {
        markActive();
        backward.offer(ByteBufUtil.getBytes(packet.content()), requireNonNull(toClient));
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

package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.ReplyingSocket;
import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.session.Server;
import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;

/** Serves any number of clients. Each is answered from the address that it reached. */
public final class TunnelServer extends TunnelEnd {
  private final Server server;
  private final ReplyingSocket socket;
  private boolean isClosed;

  /** {@code maxRate} caps what any client may ask to be sent. The keys are by name. */
  public TunnelServer(
      InetSocketAddress listen,
      Destination target,
      long maxRate,
      Map<String, SharedKey> keys,
      Notices notices,
      Events events)
      throws IOException {
    super(keys, notices, events);
    server = new Server(driver.context, maxRate, new FarSockets(driver, target)::of, notices);
    try {
      socket = new ReplyingSocket(listen, driver.group, () -> driver.handler(this::read));
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
  }

  @Override
  public InetSocketAddress address() {
    return socket.address();
  }

  @Override
  Status readStatus() {
    return new Status(server.isConnected(), server.paths());
  }

  @Override
  public void close() {
    driver.call(
        now -> {
          isClosed = true;
          server.close(now);
        });
    driver.close();
  }

  private void read(Channel channel, DatagramPacket packet, long now) {
    InetSocketAddress client = packet.sender();
    if (!isClosed) {
      server.handlePacket(
          driver.bytesOf(packet),
          packet.content().readableBytes(),
          () -> new Server.Origin(client, driver.routeTo(channel, () -> client)),
          now);
    }
  }
}

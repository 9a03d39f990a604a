package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.session.NamedPath;
import io.anyorder.tunnel.internal.session.Server;
import io.anyorder.tunnel.internal.session.TunnelKey;
import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Serves any number of clients. Each is answered from the address that it reached. */
public final class TunnelServer extends TunnelEnd {
  private static final List<Counter> KEY_COUNTERS =
      List.of(
          Counter.BYTES_SENT,
          Counter.BYTES_RECEIVED,
          Counter.MESSAGES_SENT,
          Counter.MESSAGES_DELIVERED,
          Counter.MESSAGES_LOST);

  private final Server server;
  private final ListeningSocket socket;
  private volatile Map<String, List<List<NamedPath>>> latestSessions = Map.of();

  /** {@code maxRate} caps what any client may ask to be sent. The keys are by name. */
  public TunnelServer(
      InetSocketAddress listen,
      Destination target,
      long maxRate,
      Map<String, SharedKey> keys,
      Status status)
      throws IOException {
    super(keys, status, FIRST_MTU);
    server = new Server(driver.context, maxRate, new FarSockets(driver, target)::of);
    try {
      socket =
          ListeningSocket.openReplying(listen, driver.group, () -> driver.linkHandler(this::read));
    } catch (IOException | RuntimeException e) {
      driver.close();
      throw e;
    }
    startPolling();
  }

  @Override
  ListeningSocket socket() {
    return socket;
  }

  @Override
  boolean readPaths() {
    latestSessions = server.sessions();
    return server.isConnected();
  }

  @Override
  Stream<NamedPath> latestPaths() {
    return latestSessions.values().stream().flatMap(List::stream).flatMap(List::stream);
  }

  @Override
  void addParts(Snapshot stats) {
    for (TunnelKey key : driver.context.keys) {
      Snapshot part = new Snapshot(key.name).with(key.counters, KEY_COUNTERS);
      for (List<NamedPath> paths : latestSessions.getOrDefault(key.name, List.of())) {
        Snapshot session = new Snapshot(key.name);
        paths.forEach(path -> session.paths().add(statsOf(path)));
        part.sessions().add(session);
        part.paths().clear();
        part.paths().addAll(session.paths());
      }
      stats.keys().add(part);
    }
  }

  @Override
  void stop(long now) {
    server.close(now);
  }

  private void read(Channel channel, DatagramPacket packet, long now) {
    InetSocketAddress client = packet.sender();
    if (!isStopped()) {
      server.handlePacket(
          driver.bytesOf(packet),
          packet.content().readableBytes(),
          () ->
              new Server.Origin(
                  client, (bytes, length) -> driver.sendPacket(channel, bytes, length, client)),
          now);
    }
  }
}

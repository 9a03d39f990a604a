package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntFunction;

/** A session whose ends both know paths. It runs a {@link Connection} on the context's timers. */
final class MultipathSession implements Session, Connection.Listener {
  private final long id;
  private final TunnelContext context;
  private final Connection connection;
  private final Programs programs;
  private final IntFunction<String> pathNames;
  private final Timers.Timer timer;
  private final String keyName;
  private boolean hasPeerStopped;

  MultipathSession(
      TunnelContext context,
      TunnelKey key,
      boolean isClient,
      Greeting proof,
      SessionSettings settings,
      IntFunction<String> pathNames,
      Function<Session, Programs> programsOf) {
    this.context = context;
    this.pathNames = pathNames;
    keyName = key.name;
    settings.toPlan(null);
    id = key.secrets.sessionId(proof.nonce(), proof.cookie());
    var agreed =
        new Connection.Settings(
            id,
            key.secrets.pathsKey(isClient, proof.nonce(), proof.cookie()),
            key.secrets.pathsKey(!isClient, proof.nonce(), proof.cookie()),
            settings.cipher(),
            settings.link(),
            settings.maxOverhead(),
            settings.rate(),
            settings.mtu(),
            Math.max(TimeUnit.MILLISECONDS.toNanos(1), settings.latency().toNanos()),
            settings.choosesHold() ? -1 : settings.hold().toNanos());
    connection = new Connection(agreed, key.counters, this);
    timer = context.timers.newTimer(this::handleTimeout);
    programs = programsOf.apply(this);
    context.count(TunnelCounter.SESSIONS_OPENED);
  }

  @Override
  public long id() {
    return id;
  }

  @Override
  public void send(int program, ByteBuf datagram, long now) {
    connection.send(program, datagram, now);
    timer.fireBy(now);
  }

  @Override
  public boolean handlePacket(byte[] packet, int length, long now) {
    timer.fireBy(now);
    return Connection.isPacket(packet, length)
        && Header.flow(packet) == id
        && connection.handlePacket(packet, length, now);
  }

  @Override
  public void pathReached(int path, Route route, boolean isStandby, long now) {
    connection.pathReached(path, route, isStandby);
    timer.fireBy(now);
  }

  @Override
  public void pathLost(int path, long now) {
    connection.pathLost(path);
    timer.fireBy(now);
  }

  @Override
  public List<PathStatus> paths() {
    return connection.paths();
  }

  @Override
  public boolean hasPeerStopped() {
    return hasPeerStopped;
  }

  @Override
  public void close(long now) {
    connection.close(now);
    timer.cancel();
    programs.close();
  }

  @Override
  public void deliver(ByteBuf datagram) {
    programs.deliver(datagram.readUnsignedShort(), datagram);
  }

  /** Dropping is how the tunnel slows TCP down, so it is no cause for a warning. */
  @Override
  public void dropped() {
    context.count(TunnelCounter.DATAGRAMS_DROPPED);
  }

  @Override
  public void split(int length, int largest) {
    context.countSplit(length, largest);
  }

  @Override
  public void pathChanged(int path, boolean isUp) {
    context.pathChanged(keyName, path, pathNames.apply(path), isUp);
  }

  @Override
  public void closed() {
    hasPeerStopped = true;
  }

  private void handleTimeout(long now) {
    connection.transmit(now);
    // Never again at this instant, so that the sockets get their turn.
    timer.fireBy(Math.max(now + 1, connection.deadline(now)));
  }
}

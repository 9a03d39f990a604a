package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntFunction;

/**
 * The datagrams between one client and its server. It runs a {@link Connection} on the context's
 * timers.
 */
public final class Session implements Connection.Listener {
  /** Where the datagrams of a session come out. */
  public interface Programs {
    /** Takes ownership of the datagram. */
    void deliver(int program, ByteBuf datagram);

    default void close() {}
  }

  private final long id;
  private final TunnelContext context;
  private final Connection connection;
  private final Programs programs;
  private final IntFunction<String> pathNames;
  private final Timers.Timer timer;
  private final String keyName;
  private boolean hasPeerStopped;

  Session(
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
    context.status.increment(Metric.SESSIONS_OPENED);
  }

  long id() {
    return id;
  }

  /** The datagram is only lent. It leaves with the context's next timeout, which is due at once. */
  public void send(int program, ByteBuf datagram, long now) {
    connection.send(program, datagram, now);
    timer.fireBy(now);
  }

  /** Returns whether the packet is one of this session's, from the other end. */
  boolean handlePacket(byte[] packet, int length, long now) {
    timer.fireBy(now);
    return Connection.isPacket(packet, length)
        && Header.flow(packet) == id
        && connection.handlePacket(packet, length, now);
  }

  /** A greeting has validated the path. */
  void pathReached(int path, Route route, boolean isStandby, long now) {
    connection.pathReached(path, route, isStandby);
    timer.fireBy(now);
  }

  /** The path's greetings have stopped. */
  void pathLost(int path, long now) {
    connection.pathLost(path);
    timer.fireBy(now);
  }

  /** One of the path's IP addresses has changed, so it may cross other links (RFC 9000, 9.4). */
  void pathMoved(int path, long now) {
    connection.pathMoved(path, now);
    timer.fireBy(now);
  }

  /** Each path at the index of its id, up to the highest that has been reached. */
  List<NamedPath> paths() {
    List<NamedPath> paths = new ArrayList<>();
    for (PathStatus path : connection.paths()) {
      while (paths.size() <= path.id()) {
        paths.add(new NamedPath(pathNames.apply(paths.size()), PathStatus.down(paths.size())));
      }
      paths.set(path.id(), new NamedPath(pathNames.apply(path.id()), path));
    }
    return paths;
  }

  boolean isAnyPathUp() {
    return connection.paths().stream().anyMatch(PathStatus::isUp);
  }

  /** Whether the other end has said that it stopped. */
  boolean hasPeerStopped() {
    return hasPeerStopped;
  }

  /** Sends what the rate allows at once, and passes on all that has come. */
  void close(long now) {
    connection.close(now);
    timer.cancel();
    programs.close();
  }

  @Override
  public void deliver(ByteBuf datagram) {
    programs.deliver(datagram.readUnsignedShort(), datagram);
  }

  @Override
  public void dropped(boolean hasExpired) {
    context.dropped(hasExpired);
  }

  @Override
  public void split(int length, int largest) {
    context.status.increment(Metric.DATAGRAMS_SPLIT);
    context.status.warn(
        Problem.DATAGRAM_SPLIT,
        "a datagram of " + length + " bytes takes several packets, since " + largest + " fit one");
  }

  @Override
  public void pathChanged(int path, boolean isUp) {
    context.status.emit(new Event.PathChanged(path + 1, pathNames.apply(path), keyName, isUp));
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

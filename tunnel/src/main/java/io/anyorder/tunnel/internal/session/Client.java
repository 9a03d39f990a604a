package io.anyorder.tunnel.internal.session;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The client's end of the protocol. Its hellos get a session and validate each path. They keep both
 * alive, and any NAT's mapping too, and find out when the server has restarted or sees a new
 * address.
 */
public final class Client {
  private static final long RETRY = TimeUnit.MILLISECONDS.toNanos(200);

  /** While datagrams flow, this is how long a change goes unnoticed. */
  private static final long BUSY_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** RFC 8085, 3.5. */
  private static final long IDLE_INTERVAL = TimeUnit.SECONDS.toNanos(15);

  /** After this many hellos in a row without a reply, a path counts as lost, and they slow down. */
  private static final int MAX_UNANSWERED_HELLOS = 20;

  /** From then on, each port gets this many hellos. A NAT may have stopped passing just the one. */
  private static final int HELLOS_PER_PORT = 5;

  /** Datagrams wait for a session for as long as its set-up may take on a bad link. */
  private static final long MAX_WAIT = TimeUnit.SECONDS.toNanos(2);

  private static final int MAX_WAITING_BYTES = 4 << 20;

  private record Waiting(int program, ByteBuf datagram, long since) {}

  private final TunnelContext context;
  private final TunnelKey key;
  private final SessionSettings settings;
  private final List<Greeter> greeters = new ArrayList<>();
  private final Session.Programs programs;
  private final Notices notices;
  private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
  private long waitingBytes;
  private @Nullable Session session;

  /** The one path of a session with a server of 0.2.0. */
  private @Nullable Greeter onlyPath;

  private long nonce = RandomIds.nextLong();
  private long hellos;
  private long trafficAt;
  private boolean isFull;
  private boolean isUnheard;

  /** Throws {@link IllegalArgumentException} for settings that no session could have. */
  public Client(
      TunnelContext context,
      SessionSettings settings,
      List<? extends Uplink> uplinks,
      Session.Programs programs,
      Notices notices,
      long now) {
    key = context.keys.get(0);
    settings.toPlan(key.key);
    this.context = context;
    this.settings = settings;
    this.programs = programs;
    this.notices = notices;
    trafficAt = now;
    uplinks.forEach(uplink -> greeters.add(new Greeter(greeters.size(), uplink)));
    greeters.forEach(greeter -> greeter.timer.fireBy(now));
  }

  /** A path that has never been answered is down. */
  public List<PathStatus> paths() {
    Map<Integer, PathStatus> paths = new TreeMap<>();
    greeters.stream()
        .filter(greeter -> onlyPath == null)
        .forEach(
            greeter -> paths.put(greeter.path, new PathStatus(greeter.path, false, 0, 0, 0, 0, 0)));
    Optional.ofNullable(session)
        .ifPresent(open -> open.paths().forEach(path -> paths.put(path.id(), path)));
    return List.copyOf(paths.values());
  }

  /** Whether the server answers on some path. */
  public boolean isConnected() {
    return session != null
        && !isUnheard
        && (onlyPath != null || paths().stream().anyMatch(PathStatus::isUp));
  }

  /** The datagram is only lent. */
  public void send(int program, ByteBuf datagram, long now) {
    noteTraffic(now);
    if (session != null) {
      session.send(program, datagram, now);
    } else {
      waiting.add(new Waiting(program, Unpooled.copiedBuffer(datagram), now));
      waitingBytes += footprint(datagram);
      dropOverdue(now);
    }
  }

  /** Takes a packet from any address: only its key or its checksum counts. */
  public void handlePacket(byte[] packet, int length, long now) {
    Greeting reply =
        Greeting.isGreeting(packet, length) ? Greeting.read(packet, length, key.secrets) : null;
    long delivered = key.counters.get(Counter.MESSAGES_DELIVERED);
    if (reply != null
        && reply.kind() != Greeting.Kind.HELLO
        && reply.nonce() == nonce
        && reply.path() < greeters.size()) {
      key.counters.increment(Counter.PACKETS_RECEIVED);
      greeters.get(reply.path()).handleReply(reply, now);
    } else if (session == null || !session.handlePacket(packet, length, now)) {
      context.count(TunnelCounter.PACKETS_IGNORED);
    } else if (session.hasPeerStopped()) {
      restart("the server has stopped", now);
    } else if (key.counters.get(Counter.MESSAGES_DELIVERED) > delivered) {
      noteTraffic(now);
    }
  }

  public void close(long now) {
    greeters.forEach(greeter -> greeter.timer.cancel());
    endSession(now);
    dropOverdue(Timers.NEVER);
  }

  private void restart(String why, long now) {
    notices.say(why + "; opening another session");
    endSession(now);
    nonce = RandomIds.nextLong();
    for (Greeter greeter : greeters) {
      greeter.cookie = 0;
      greeter.sendHello(now);
    }
  }

  private void welcome(Greeter greeter, Greeting welcome, long now) {
    if (session == null
        && !welcome.knowsPaths()
        && greeter.uplink.isStandby()
        && greeters.stream().anyMatch(Greeter::mayCarryData)) {
      return; // That server takes one path, which should not be a standby.
    }
    if (session == null || isUnheard) {
      notices.say("connected");
    }
    isFull = false;
    isUnheard = false;
    if (session == null && welcome.knowsPaths()) {
      session =
          new MultipathSession(
              context,
              key,
              true,
              welcome,
              settings,
              path -> greeters.get(path).uplink.name(),
              unused -> programs);
    } else if (session == null) {
      session =
          new SinglePathSession(
              context, key, true, welcome, settings, greeter.uplink, unused -> programs);
      onlyPath = greeter;
      notices.warn(
          "the server is of 0.2.0, so the tunnel has one path, and the server has no congestion control");
    }
    Session open = session;
    if (welcome.session() == open.id()) {
      open.pathReached(greeter.path, greeter.uplink, greeter.uplink.isStandby(), now);
    }
    dropOverdue(now);
    for (Waiting each; (each = waiting.poll()) != null; each.datagram.release()) {
      open.send(each.program, each.datagram, now);
    }
    waitingBytes = 0;
  }

  private void noteTraffic(long now) {
    trafficAt = now;
    for (Greeter greeter : greeters) {
      greeter.timer.fireBy(Math.max(now, greeter.helloAt + BUSY_INTERVAL));
    }
  }

  private void endSession(long now) {
    if (session != null) {
      session.close(now);
      session = null;
      onlyPath = null;
    }
  }

  private void dropOverdue(long now) {
    while (!waiting.isEmpty()
        && (waitingBytes > MAX_WAITING_BYTES || waiting.element().since < now - MAX_WAIT)) {
      ByteBuf datagram = waiting.remove().datagram;
      waitingBytes -= footprint(datagram);
      datagram.release();
      context.count(TunnelCounter.DATAGRAMS_DROPPED);
    }
  }

  private static long footprint(ByteBuf datagram) {
    return datagram.readableBytes() + 128L;
  }

  /** The hellos of one path. */
  private final class Greeter {
    final int path;
    final Uplink uplink;
    final Timers.Timer timer = context.timers.newTimer(this::sendHello);
    private long cookie;
    private long serial;

    /** Replies to hellos up to this one have been acted on. */
    private long answered;

    private int unanswered;
    private long helloAt;

    Greeter(int path, Uplink uplink) {
      this.path = path;
      this.uplink = uplink;
    }

    void handleReply(Greeting reply, long now) {
      if (reply.serial() <= answered || reply.serial() > serial || isUnused()) {
        return;
      }
      answered = reply.serial();
      unanswered = 0;
      timer.cancel();
      timer.fireBy(
          helloAt
              + (now - trafficAt < IDLE_INTERVAL || reply.kind() == Greeting.Kind.FULL
                  ? BUSY_INTERVAL
                  : IDLE_INTERVAL));
      switch (reply.kind()) {
        case CHALLENGE -> {
          cookie = reply.cookie();
          answered = serial;
          sendHello(now);
        }
        case RESET -> restart("the server has forgotten this session", now);
        case FULL -> {
          if (!isFull) {
            notices.warn("the server has no room for another session; still trying");
          }
          isFull = true;
        }
        default -> {
          cookie = 0;
          welcome(this, reply, now);
        }
      }
    }

    void sendHello(long now) {
      helloAt = now;
      timer.cancel();
      if (isUnused()) {
        return;
      } else if (++unanswered > MAX_UNANSWERED_HELLOS && (unanswered - 1) % HELLOS_PER_PORT == 0) {
        giveUpPort(now);
      }
      serial = ++hellos * Connection.MAX_PATHS + path;
      byte[] hello =
          new Greeting(
                  Greeting.Kind.HELLO,
                  nonce,
                  serial,
                  session == null ? 0 : session.id(),
                  cookie,
                  settings,
                  true,
                  uplink.isStandby())
              .write(key.secrets);
      uplink.send(hello, hello.length);
      dropOverdue(now);
      timer.fireBy(now + (unanswered > MAX_UNANSWERED_HELLOS ? BUSY_INTERVAL : RETRY));
    }

    boolean mayCarryData() {
      return !uplink.isStandby() && unanswered <= MAX_UNANSWERED_HELLOS;
    }

    private boolean isUnused() {
      return onlyPath != null && !equals(onlyPath);
    }

    private void giveUpPort(long now) {
      uplink.reopen();
      if (session != null) {
        session.pathLost(path, now);
      }
      if (!isUnheard
          && greeters.stream()
              .allMatch(each -> each.isUnused() || each.unanswered > MAX_UNANSWERED_HELLOS)) {
        isUnheard = true;
        notices.warn(
            "no answer from the server; check --to, and that both ends have the same --key");
      }
    }
  }
}

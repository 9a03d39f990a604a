package io.anyorder.tunnel.internal.session;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.multipath.DatagramQueue;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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

  private final TunnelContext context;
  private final TunnelKey key;
  private final SessionSettings settings;
  private final List<Greeter> greeters = new ArrayList<>();
  private final Session.Programs programs;
  private final DatagramQueue waiting;
  private @Nullable Session session;
  private long nonce = RandomIds.nextLong();
  private long hellos;
  private long trafficAt;
  private boolean isFull;
  private boolean isUnheard;
  private boolean hasWarnedOfRelease;

  public Client(
      TunnelContext context,
      SessionSettings settings,
      List<? extends Uplink> uplinks,
      Session.Programs programs,
      long now) {
    key = context.keys.get(0);
    this.context = context;
    this.settings = settings;
    this.programs = programs;
    waiting = new DatagramQueue(MAX_WAIT, context::dropped);
    trafficAt = now;
    uplinks.forEach(uplink -> greeters.add(new Greeter(greeters.size(), uplink)));
    greeters.forEach(greeter -> greeter.timer.fireBy(now));
  }

  /** One for each uplink. A path that has never been answered is down. */
  public List<NamedPath> paths() {
    List<NamedPath> paths = new ArrayList<>(session == null ? List.of() : session.paths());
    for (Greeter greeter : greeters.subList(paths.size(), greeters.size())) {
      paths.add(new NamedPath(greeter.uplink.name(), PathStatus.down(greeter.path)));
    }
    return paths;
  }

  /** Whether the server answers on some path. */
  public boolean isConnected() {
    return session != null && !isUnheard && session.isAnyPathUp();
  }

  /** The datagram is only lent. */
  public void send(int program, ByteBuf datagram, long now) {
    noteTraffic(now);
    if (session != null) {
      session.send(program, datagram, now);
    } else {
      waiting.add(new DatagramQueue.Datagram(program, ByteBufUtil.getBytes(datagram), now));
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
      context.status.increment(Metric.PACKETS_IGNORED);
    } else if (session.hasPeerStopped()) {
      restart("the server has stopped", now);
    } else if (key.counters.get(Counter.MESSAGES_DELIVERED) > delivered) {
      noteTraffic(now);
    }
  }

  public void close(long now) {
    greeters.forEach(greeter -> greeter.timer.cancel());
    endSession(now);
    waiting.dropOverdue(Timers.NEVER);
  }

  private void restart(String why, long now) {
    context.status.info(why + "; opening another session");
    endSession(now);
    nonce = RandomIds.nextLong();
    for (Greeter greeter : greeters) {
      greeter.cookie = 0;
      greeter.sendHello(now);
    }
  }

  private void welcome(Greeter greeter, Greeting welcome, long now) {
    if (session == null || isUnheard) {
      context.status.info("connected");
    }
    isFull = false;
    isUnheard = false;
    hasWarnedOfRelease = false;
    if (session == null) {
      session =
          new Session(
              context,
              key,
              true,
              welcome,
              settings,
              path -> greeters.get(path).uplink.name(),
              unused -> programs);
    }
    Session open = session;
    if (welcome.session() == open.id()) {
      open.pathReached(greeter.path, greeter.uplink, greeter.uplink.isStandby(), now);
      if (greeter.updateEnds()) {
        open.pathMoved(greeter.path, now);
      }
    }
    waiting.dropOverdue(now);
    while (!waiting.isEmpty()) {
      DatagramQueue.Datagram datagram = waiting.remove();
      open.send(datagram.program(), Unpooled.wrappedBuffer(datagram.bytes()), now);
    }
  }

  /** The hellos go on, so the tunnel starts once the server is upgraded. */
  private void warnOfRelease() {
    if (!hasWarnedOfRelease) {
      hasWarnedOfRelease = true;
      isUnheard = true; // A warning that there is no answer would mislead.
      context.status.warn(Problem.OTHER_RELEASE, "the server speaks the protocol of 0.2.0");
    }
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
    }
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
    private boolean hasWarned;
    private Uplink.@Nullable Ends ends;

    Greeter(int path, Uplink uplink) {
      this.path = path;
      this.uplink = uplink;
    }

    void handleReply(Greeting reply, long now) {
      if (reply.serial() <= answered || reply.serial() > serial) {
        return;
      } else if (!reply.hasExtension()) {
        warnOfRelease();
        return;
      }
      answered = reply.serial();
      unanswered = 0;
      hasWarned = false;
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
            context.status.warn(
                Problem.SERVER_FULL, "the server has no room for another session; still trying");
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
      if (++unanswered > MAX_UNANSWERED_HELLOS && (unanswered - 1) % HELLOS_PER_PORT == 0) {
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
      waiting.dropOverdue(now);
      timer.fireBy(now + (unanswered > MAX_UNANSWERED_HELLOS ? BUSY_INTERVAL : RETRY));
    }

    /** Returns whether the uplink has moved since the last call. */
    boolean updateEnds() {
      Uplink.Ends before = ends;
      ends = uplink.ends().orElse(before);
      return before != null && ends != null && ends.hasMovedFrom(before);
    }

    private void warnOfSilence() {
      String silence = "no answer on path " + (path + 1) + " (" + uplink.name() + ")";
      Optional<String> sysctl = uplink.strictFilter();
      if (sysctl.isPresent()) {
        context.status.warn(
            Problem.REVERSE_PATH_FILTER,
            silence
                + ": with rp_filter=1, the kernel drops replies unless its best route to the server"
                + " uses that interface; allow them with: sysctl -w "
                + sysctl.get()
                + "=2");
      } else if (greeters.size() > 1) {
        // For a single path, the warning about the server says it all.
        context.status.warn(Problem.SILENT_PATH, silence);
      }
    }

    private void giveUpPort(long now) {
      if (!hasWarned && !hasWarnedOfRelease) {
        hasWarned = true;
        warnOfSilence();
      }
      uplink.reopen();
      if (session != null) {
        session.pathLost(path, now);
      }
      if (!isUnheard
          && greeters.stream().allMatch(each -> each.unanswered > MAX_UNANSWERED_HELLOS)) {
        isUnheard = true;
        context.status.warn(Problem.NO_ANSWER, "no answer from the server");
      }
    }
  }
}

package io.anyorder.tunnel.internal.session;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The client's end of the protocol. Its hellos get a session, keep it and any NAT's mapping alive,
 * and find out when the server has restarted or sees a new address.
 */
public final class Client {
  private static final long RETRY = TimeUnit.MILLISECONDS.toNanos(200);

  /** While datagrams flow, this is how long a change goes unnoticed. */
  private static final long BUSY_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** RFC 8085, 3.5. */
  private static final long IDLE_INTERVAL = TimeUnit.SECONDS.toNanos(15);

  /** After this many hellos in a row without a reply, it says so and slows down. */
  private static final int MAX_UNANSWERED_HELLOS = 20;

  /** Datagrams wait for a session for as long as its set-up may handleReply on a bad link. */
  private static final long MAX_WAIT = TimeUnit.SECONDS.toNanos(2);

  private static final int MAX_WAITING_BYTES = 4 << 20;

  private record Waiting(int program, ByteBuf datagram, long since) {}

  private final TunnelContext context;
  private final SessionSettings settings;
  private final Route server;
  private final Session.Programs programs;
  private final Notices notices;
  private final Timers.Timer timer;
  private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();
  private long waitingBytes;
  private @Nullable Session session;
  private long nonce = RandomIds.nextLong();
  private long cookie;
  private long serial;

  /** Replies to hellos up to this one have been acted on. */
  private long answered;

  private long helloAt;
  private long trafficAt;
  private boolean isFull;

  /** Throws {@link IllegalArgumentException} for settings that no session could have. */
  public Client(
      TunnelContext context,
      SessionSettings settings,
      Route server,
      Session.Programs programs,
      Notices notices,
      long now) {
    settings.toPlan(context.key);
    this.context = context;
    this.settings = settings;
    this.server = server;
    this.programs = programs;
    this.notices = notices;
    timer = context.timers.newTimer(this::sendHello);
    trafficAt = now;
    timer.fireBy(now);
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
        Greeting.isGreeting(packet, length) ? Greeting.read(packet, length, context.secrets) : null;
    if (reply != null && reply.kind() != Greeting.Kind.HELLO && reply.nonce() == nonce) {
      if (reply.serial() > answered && reply.serial() <= serial) {
        handleReply(reply, now);
      }
    } else if (session == null
        || !Header.looksLikePacket(packet, length)
        || !session.handlePacket(packet, length, now)) {
      context.count(TunnelCounter.PACKETS_IGNORED);
    }
  }

  public void close(long now) {
    timer.cancel();
    endSession(now);
    dropOverdue(Timers.NEVER);
  }

  private void handleReply(Greeting reply, long now) {
    boolean wasUnheard = serial - answered > MAX_UNANSWERED_HELLOS;
    answered = reply.serial();
    switch (reply.kind()) {
      case CHALLENGE -> {
        cookie = reply.cookie();
        answered = serial;
        sendHello(now);
      }
      case RESET -> {
        notices.say("the server has forgotten this session; opening another");
        endSession(now);
        nonce = RandomIds.nextLong();
        cookie = 0;
        sendHello(now);
      }
      case FULL -> {
        if (!isFull) {
          notices.warn("the server has no room for another session; still trying");
        }
        isFull = true;
        scheduleNextHello(now);
      }
      default -> {
        if (session == null || wasUnheard) {
          notices.say("connected");
        }
        open(reply, now);
      }
    }
  }

  private void open(Greeting welcome, long now) {
    Session open =
        session != null
            ? session
            : new Session(context, true, welcome, settings, server, unused -> programs);
    session = open;
    cookie = 0;
    isFull = false;
    dropOverdue(now);
    for (Waiting each; (each = waiting.poll()) != null; each.datagram.release()) {
      open.send(each.program, each.datagram, now);
    }
    waitingBytes = 0;
    scheduleNextHello(now);
  }

  private void sendHello(long now) {
    byte[] hello =
        new Greeting(
                Greeting.Kind.HELLO,
                nonce,
                ++serial,
                session == null ? 0 : session.id,
                cookie,
                settings)
            .write(context.secrets);
    server.send(hello, hello.length);
    helloAt = now;
    dropOverdue(now);
    if (serial - answered == MAX_UNANSWERED_HELLOS + 1) {
      notices.warn("no answer from the server; check --to, and that both ends have the same --key");
    }
    timer.cancel();
    timer.fireBy(now + (serial - answered > MAX_UNANSWERED_HELLOS ? BUSY_INTERVAL : RETRY));
  }

  private void scheduleNextHello(long now) {
    timer.cancel();
    timer.fireBy(
        helloAt + (now - trafficAt < IDLE_INTERVAL || isFull ? BUSY_INTERVAL : IDLE_INTERVAL));
  }

  private void noteTraffic(long now) {
    trafficAt = now;
    timer.fireBy(Math.max(now, helloAt + BUSY_INTERVAL));
  }

  private void endSession(long now) {
    if (session != null) {
      session.close(now);
      session = null;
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
}

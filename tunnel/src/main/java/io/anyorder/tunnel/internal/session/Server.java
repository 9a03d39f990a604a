package io.anyorder.tunnel.internal.session;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of the protocol. It keeps nothing for a client, and sends it nothing but one
 * shorter reply for each hello, until that client has brought back a cookie from its address.
 */
public final class Server {
  public static final int MAX_SESSIONS = 256;

  /** A cookie holds for one or two of these. */
  private static final long COOKIE_PERIOD = TimeUnit.SECONDS.toNanos(10);

  /** Far longer than a cookie holds, so a recorded hello cannot bring an expired session back. */
  private static final long SESSION_LIFE = TimeUnit.MINUTES.toNanos(2);

  /** Where a packet came from, and the way to answer it from the address that it reached. */
  public record Way(InetSocketAddress client, Route back) {}

  private final class Entry {
    final Session session;
    final Greeting proof;
    final Timers.Timer expiry = context.timers.newTimer(now -> expire(this, now));
    private Way way;
    private long serial;

    Entry(Greeting hello, Way from) {
      proof = hello;
      way = from;
      LinkSettings settings = requireNonNull(hello.settings()).limitedTo(maxRate);
      session =
          new Session(
              context,
              false,
              hello,
              settings,
              (packet, length) -> way.back.send(packet, length),
              programs);
    }
  }

  private final TunnelContext context;
  private final long maxRate;
  private final Function<Session, Session.Programs> programs;

  /** New for each run, so that no cookie outlives a restart. */
  private final Secrets cookies = new Secrets(SharedKey.generate());

  private final Map<Long, Entry> sessions = new HashMap<>();
  private final Throttle news;

  /** {@code maxRate} caps what any client may ask to be sent. */
  public Server(
      TunnelContext context,
      long maxRate,
      Function<Session, Session.Programs> programs,
      Notices notices) {
    this.context = context;
    this.maxRate = maxRate;
    this.programs = programs;

    news = new Throttle(notices::say, 20);
  }

  /** The way is asked for only for a greeting. */
  public void handlePacket(byte[] packet, int length, Supplier<Way> from, long now) {
    if (Header.looksLikePacket(packet, length)) {
      Entry entry = sessions.get(Header.flow(packet) & ~1L);
      if (entry == null || !entry.session.handlePacket(packet, length, now)) {
        context.count(TunnelCounter.PACKETS_IGNORED);
      }
      return;
    }
    Greeting hello =
        Greeting.isGreeting(packet, length) ? Greeting.read(packet, length, context.secrets) : null;
    Way way = from.get();
    if (hello != null && hello.kind() == Greeting.Kind.HELLO) {
      Greeting reply = answer(hello, way, now);
      if (reply != null) {
        byte[] bytes = reply.write(context.secrets);
        way.back.send(bytes, bytes.length);
      }
    } else if (Greeting.isGreeting(packet, length)) {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(way.client) + "; give both ends the same --key");
    } else {
      context.count(TunnelCounter.PACKETS_IGNORED);
    }
  }

  public void close(long now) {
    for (Entry entry : sessions.values()) {
      entry.expiry.cancel();
      entry.session.close(now);
    }
    sessions.clear();
  }

  private @Nullable Greeting answer(Greeting hello, Way way, long now) {
    long id =
        hello.session() != 0
            ? hello.session()
            : context.secrets.sessionId(hello.nonce(), hello.cookie());
    Entry entry = sessions.get(id);
    if (entry == null ? hello.session() != 0 : entry.proof.nonce() != hello.nonce()) {
      return hello.reply(Greeting.Kind.RESET, 0, 0);
    } else if (entry != null && hello.serial() <= entry.serial) {
      return null;
    }
    long period = Math.floorDiv(now, COOKIE_PERIOD);
    boolean isKnownHere = entry != null && entry.way.client.equals(way.client);
    if (!isKnownHere
        && hello.cookie() != cookies.cookie(way.client, hello.nonce(), period)
        && hello.cookie() != cookies.cookie(way.client, hello.nonce(), period - 1)) {
      return hello.reply(
          Greeting.Kind.CHALLENGE, 0, cookies.cookie(way.client, hello.nonce(), period));
    } else if (entry == null) {
      return open(hello, way, now);
    } else if (!isKnownHere) {
      context.count(TunnelCounter.SESSIONS_MOVED);
      InetSocketAddress before = entry.way.client;
      news.warn(() -> Addresses.format(before) + " is now " + Addresses.format(way.client));
    }
    return welcome(entry, hello, way, now);
  }

  private @Nullable Greeting open(Greeting hello, Way way, long now) {
    if (sessions.size() == MAX_SESSIONS) {
      context.count(
          TunnelCounter.SESSIONS_REFUSED,
          () -> "refusing clients: " + MAX_SESSIONS + " sessions are open");
      return hello.reply(Greeting.Kind.FULL, 0, 0);
    }
    Entry entry;
    try {
      entry = new Entry(hello, way);
    } catch (IllegalArgumentException e) {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(way.client) + ": " + Text.reason(e));
      return null;
    }
    sessions.put(entry.session.id, entry);
    int largest = requireNonNull(hello.settings()).largestDatagram(context.key);
    news.warn(
        () ->
            "session with "
                + Addresses.format(way.client)
                + ", for datagrams of up to "
                + largest
                + " bytes in one packet");
    return welcome(entry, hello, way, now);
  }

  private Greeting welcome(Entry entry, Greeting hello, Way way, long now) {
    entry.way = way;
    entry.serial = hello.serial();
    entry.expiry.cancel();
    entry.expiry.fireBy(now + SESSION_LIFE);
    return hello.reply(Greeting.Kind.WELCOME, entry.session.id, entry.proof.cookie());
  }

  private void expire(Entry entry, long now) {
    sessions.remove(entry.session.id);
    entry.session.close(now);
    context.count(TunnelCounter.SESSIONS_EXPIRED);
    news.warn(() -> "the session with " + Addresses.format(entry.way.client) + " has expired");
  }
}

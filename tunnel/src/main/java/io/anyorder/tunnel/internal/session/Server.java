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
  private static final long SESSION_TIMEOUT = TimeUnit.MINUTES.toNanos(2);

  /** Where a packet came from, and the route to answer it from the address that it reached. */
  public record Origin(InetSocketAddress client, Route back) {}

  private final class Entry {
    final Session session;
    final Greeting proof;
    final Timers.Timer expiry = context.timers.newTimer(now -> expire(this, now));
    private Origin origin;
    private long serial;

    Entry(Greeting hello, Origin from) {
      proof = hello;
      origin = from;
      SessionSettings settings = requireNonNull(hello.settings()).limitedTo(maxRate);
      session =
          new Session(
              context,
              false,
              hello,
              settings,
              (packet, length) -> origin.back.send(packet, length),
              programs);
    }
  }

  private final TunnelContext context;
  private final long maxRate;
  private final Function<Session, Session.Programs> programs;

  /** New for each run, so that no cookie outlives a restart. */
  private final Secrets cookies = new Secrets(SharedKey.generate());

  private final Map<Long, Entry> sessions = new HashMap<>();
  private final Throttle announcements;

  /** {@code maxRate} caps what any client may ask to be sent. */
  public Server(
      TunnelContext context,
      long maxRate,
      Function<Session, Session.Programs> programs,
      Notices notices) {
    this.context = context;
    this.maxRate = maxRate;
    this.programs = programs;

    announcements = new Throttle(notices::say, 20);
  }

  /** {@code from} is called only for a greeting. */
  public void handlePacket(byte[] packet, int length, Supplier<Origin> from, long now) {
    if (Header.looksLikePacket(packet, length)) {
      Entry entry = sessions.get(Header.flow(packet) & ~1L);
      if (entry == null || !entry.session.handlePacket(packet, length, now)) {
        context.count(TunnelCounter.PACKETS_IGNORED);
      }
      return;
    }
    Greeting hello =
        Greeting.isGreeting(packet, length) ? Greeting.read(packet, length, context.secrets) : null;
    Origin origin = from.get();
    if (hello != null && hello.kind() == Greeting.Kind.HELLO) {
      Greeting reply = answer(hello, origin, now);
      if (reply != null) {
        byte[] bytes = reply.write(context.secrets);
        origin.back.send(bytes, bytes.length);
      }
    } else if (Greeting.isGreeting(packet, length)) {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(origin.client) + "; give both ends the same --key");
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

  private @Nullable Greeting answer(Greeting hello, Origin origin, long now) {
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
    boolean isKnownHere = entry != null && entry.origin.client.equals(origin.client);
    if (!isKnownHere
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period)
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period - 1)) {
      return hello.reply(
          Greeting.Kind.CHALLENGE, 0, cookies.cookie(origin.client, hello.nonce(), period));
    } else if (entry == null) {
      return open(hello, origin, now);
    } else if (!isKnownHere) {
      context.count(TunnelCounter.SESSIONS_MOVED);
      InetSocketAddress before = entry.origin.client;
      announcements.warn(
          () -> Addresses.format(before) + " is now " + Addresses.format(origin.client));
    }
    return welcome(entry, hello, origin, now);
  }

  private @Nullable Greeting open(Greeting hello, Origin origin, long now) {
    if (sessions.size() == MAX_SESSIONS) {
      context.count(
          TunnelCounter.SESSIONS_REFUSED,
          () -> "refusing clients: " + MAX_SESSIONS + " sessions are open");
      return hello.reply(Greeting.Kind.FULL, 0, 0);
    }
    Entry entry;
    try {
      entry = new Entry(hello, origin);
    } catch (IllegalArgumentException e) {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(origin.client) + ": " + Text.reason(e));
      return null;
    }
    sessions.put(entry.session.id, entry);
    int largest = requireNonNull(hello.settings()).largestDatagram(context.key);
    announcements.warn(
        () ->
            "session with "
                + Addresses.format(origin.client)
                + ", for datagrams of up to "
                + largest
                + " bytes in one packet");
    return welcome(entry, hello, origin, now);
  }

  private Greeting welcome(Entry entry, Greeting hello, Origin origin, long now) {
    entry.origin = origin;
    entry.serial = hello.serial();
    entry.expiry.cancel();
    entry.expiry.fireBy(now + SESSION_TIMEOUT);
    return hello.reply(Greeting.Kind.WELCOME, entry.session.id, entry.proof.cookie());
  }

  private void expire(Entry entry, long now) {
    sessions.remove(entry.session.id);
    entry.session.close(now);
    context.count(TunnelCounter.SESSIONS_EXPIRED);
    announcements.warn(
        () -> "the session with " + Addresses.format(entry.origin.client) + " has expired");
  }
}

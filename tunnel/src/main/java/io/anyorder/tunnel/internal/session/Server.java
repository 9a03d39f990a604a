package io.anyorder.tunnel.internal.session;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The server's end of the protocol. It keeps nothing for a client's address, and sends it nothing
 * but one shorter reply for each hello, until a cookie has come back from that address.
 */
public final class Server {
  public static final int MAX_SESSIONS = 256;

  /** A cookie holds for one or two of these. */
  private static final long COOKIE_PERIOD = TimeUnit.SECONDS.toNanos(10);

  /** Far longer than a cookie holds, so a recorded hello cannot bring an expired session back. */
  private static final long SESSION_TIMEOUT = TimeUnit.MINUTES.toNanos(2);

  /** An idle client greets every 15 s, and tries again at once if it gets no reply. */
  private static final long PATH_TIMEOUT = TimeUnit.SECONDS.toNanos(25);

  /** Where a packet came from, and the route to answer it from the address that it reached. */
  public record Origin(InetSocketAddress client, Route back) {}

  /** One validated address of a client. */
  private final class ClientPath implements Route {
    final Timers.Timer expiry;
    private Origin origin;
    private long serial;

    ClientPath(Origin origin, LongConsumer onExpiry) {
      this.origin = origin;
      expiry = context.timers.newTimer(onExpiry);
    }

    @Override
    public void send(byte[] packet, int length) {
      origin.back.send(packet, length);
    }
  }

  /**
   * A client's session. It outlives the client's stop by a cookie's life, so that a replay finds
   * it.
   */
  private final class Entry {
    final TunnelKey key;
    final Session session;
    final Greeting proof;
    final Map<Integer, ClientPath> paths = new HashMap<>();
    final Timers.Timer expiry = context.timers.newTimer(now -> expire(this, now));
    private boolean isClosed;

    Entry(TunnelKey key, Greeting hello, Origin from) {
      this.key = key;
      proof = hello;
      ClientPath first = pathOf(hello, from);
      SessionSettings settings = requireNonNull(hello.settings()).limitedTo(maxRate);
      session =
          hello.knowsPaths()
              ? new MultipathSession(context, key, false, hello, settings, this::nameOf, programs)
              : new SinglePathSession(context, key, false, hello, settings, first, programs);
    }

    ClientPath pathOf(Greeting hello, Origin from) {
      return paths.computeIfAbsent(
          hello.clientPath(), path -> new ClientPath(from, now -> session.pathLost(path, now)));
    }

    String nameOf(int path) {
      return Addresses.format(requireNonNull(paths.get(path)).origin.client);
    }

    void close(long now) {
      expiry.cancel();
      paths.values().forEach(path -> path.expiry.cancel());
      if (!isClosed) {
        isClosed = true;
        session.close(now);
      }
    }
  }

  private record Nonce(TunnelKey key, long value) {}

  private final TunnelContext context;
  private final long maxRate;
  private final Function<Session, Session.Programs> programs;

  /** New for each run, so that no cookie outlives a restart. */
  private final Secrets cookies = new Secrets(SharedKey.generate());

  private final Map<Long, Entry> sessions = new LinkedHashMap<>();
  private final Map<Nonce, Entry> byNonce = new HashMap<>();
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

  /** The paths of each key's newest session, by the key's name. */
  public Map<String, List<PathStatus>> paths() {
    Map<String, List<PathStatus>> paths = new LinkedHashMap<>();
    sessions.values().stream()
        .filter(entry -> !entry.isClosed)
        .forEach(entry -> paths.put(entry.key.name, entry.session.paths()));
    return paths;
  }

  /** Whether some client has a path that works. */
  public boolean isConnected() {
    return sessions.values().stream()
        .anyMatch(
            entry ->
                !entry.isClosed
                    && (!entry.proof.knowsPaths()
                        || entry.session.paths().stream().anyMatch(PathStatus::isUp)));
  }

  /** {@code from} is called only for a greeting. */
  public void handlePacket(byte[] packet, int length, Supplier<Origin> from, long now) {
    if (Greeting.isGreeting(packet, length)) {
      handleGreeting(packet, length, from.get(), now);
      return;
    }
    Entry entry = length >= Header.DATA_SIZE ? sessions.get(Header.flow(packet) & ~1L) : null;
    if (entry == null || entry.isClosed || !entry.session.handlePacket(packet, length, now)) {
      context.count(TunnelCounter.PACKETS_IGNORED);
    } else if (entry.session.hasPeerStopped()) {
      entry.close(now);
      entry.expiry.fireBy(now + 2 * COOKIE_PERIOD);
      announcements.warn(() -> entry.nameOf(entry.proof.clientPath()) + " has stopped");
    }
  }

  public void close(long now) {
    sessions.values().forEach(entry -> entry.close(now));
    sessions.clear();
    byNonce.clear();
  }

  private void handleGreeting(byte[] packet, int length, Origin origin, long now) {
    for (TunnelKey key : context.keys) {
      Greeting hello = Greeting.read(packet, length, key.secrets);
      if (hello != null && hello.kind() == Greeting.Kind.HELLO) {
        key.counters.increment(Counter.PACKETS_RECEIVED);
        Greeting reply = answer(key, hello, origin, now);
        if (reply != null) {
          byte[] bytes = reply.write(key.secrets);
          origin.back.send(bytes, bytes.length);
        }
        return;
      }
    }
    if (hasOpenSession(origin.client)) {
      // This client has proved its key, so the link damaged its greeting.
      context.count(TunnelCounter.PACKETS_IGNORED);
    } else {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(origin.client) + "; give both ends the same --key");
    }
  }

  private boolean hasOpenSession(InetSocketAddress client) {
    return sessions.values().stream()
        .filter(entry -> !entry.isClosed)
        .flatMap(entry -> entry.paths.values().stream())
        .anyMatch(path -> path.origin.client.equals(client));
  }

  private @Nullable Greeting answer(TunnelKey key, Greeting hello, Origin origin, long now) {
    Entry entry = byNonce.get(new Nonce(key, hello.nonce()));
    ClientPath path = entry == null ? null : entry.paths.get(hello.clientPath());
    if (entry == null ? hello.session() != 0 : entry.isClosed) {
      return hello.reply(Greeting.Kind.RESET, 0, 0);
    } else if (path != null && hello.serial() <= path.serial) {
      return null;
    }
    long period = Math.floorDiv(now, COOKIE_PERIOD);
    boolean isKnownHere = path != null && path.origin.client.equals(origin.client);
    if (!isKnownHere
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period)
        && hello.cookie() != cookies.cookie(origin.client, hello.nonce(), period - 1)) {
      return hello.reply(
          Greeting.Kind.CHALLENGE, 0, cookies.cookie(origin.client, hello.nonce(), period));
    } else if (entry == null) {
      return open(key, hello, origin, now);
    } else if (path != null && !isKnownHere) {
      context.count(TunnelCounter.SESSIONS_MOVED);
      InetSocketAddress before = path.origin.client;
      announcements.warn(
          () -> Addresses.format(before) + " is now " + Addresses.format(origin.client));
    }
    return welcome(entry, hello, origin, now);
  }

  private @Nullable Greeting open(TunnelKey key, Greeting hello, Origin origin, long now) {
    if (sessions.size() == MAX_SESSIONS) {
      context.count(
          TunnelCounter.SESSIONS_REFUSED,
          () -> "refusing clients: " + MAX_SESSIONS + " sessions are open");
      return hello.reply(Greeting.Kind.FULL, 0, 0);
    }
    Entry entry;
    try {
      entry = new Entry(key, hello, origin);
    } catch (IllegalArgumentException e) {
      context.count(
          TunnelCounter.PACKETS_IGNORED,
          () -> "ignoring " + Addresses.format(origin.client) + ": " + Text.reason(e));
      return null;
    }
    sessions.put(entry.session.id(), entry);
    byNonce.put(new Nonce(key, hello.nonce()), entry);
    int largest = requireNonNull(hello.settings()).largestDatagram(key.key);
    announcements.warn(
        () ->
            "session with "
                + Addresses.format(origin.client)
                + (context.keys.size() > 1 ? " under the key " + key.name : "")
                + ", for datagrams of up to "
                + largest
                + " bytes in one packet");
    return welcome(entry, hello, origin, now);
  }

  private Greeting welcome(Entry entry, Greeting hello, Origin origin, long now) {
    ClientPath path = entry.pathOf(hello, origin);
    path.origin = origin;
    path.serial = hello.serial();
    path.expiry.cancel();
    path.expiry.fireBy(now + PATH_TIMEOUT);
    entry.session.pathReached(hello.clientPath(), path, hello.isStandby(), now);
    entry.expiry.cancel();
    entry.expiry.fireBy(now + SESSION_TIMEOUT);
    return hello.reply(Greeting.Kind.WELCOME, entry.session.id(), entry.proof.cookie());
  }

  private void expire(Entry entry, long now) {
    sessions.remove(entry.session.id());
    byNonce.remove(new Nonce(entry.key, entry.proof.nonce()));
    if (!entry.isClosed) {
      context.count(TunnelCounter.SESSIONS_EXPIRED);
      announcements.warn(
          () -> "the session with " + entry.nameOf(entry.proof.clientPath()) + " has expired");
    }
    entry.close(now);
  }
}
